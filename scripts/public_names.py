"""Which parts of the public classes are public. The frozen API, the manual and its check all follow this."""

# Users make these themselves. The other classes are results, of which only the attributes are public.
CONSTRUCTED = ("CapacityCurve", "Record", "Spectrum")

# These classes also serve the engine. Only the attributes that the manual lists are public.
LISTED = {
    "Hazard": (
        "name",
        "imt",
        "statistic",
        "return_periods",
        "credit",
        "demo",
        "warnings",
        "measures",
        "statistics",
        "select",
    ),
    "Fragility": ("at", "name", "source", "limit_state", "imt", "reference_period", "target", "max_design"),
    "DamageCurves": ("exceedance", "name", "source", "imt", "grades", "medians", "betas", "design"),
}
