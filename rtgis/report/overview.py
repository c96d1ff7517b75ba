"""The short table of results for the terminal and for notebooks."""

from rtgis.study.run.results import Results

_SHOWN = (
    "ag_ref",
    "k1",
    "ag_risk",
    "risk_coefficient",
    "failure_probability",
    "tail_share",
    "ag_risk_cov",
    "damage_probability",
)


def overview(results: Results) -> tuple[list[str], list[list[str]]]:
    """Return the header and the rows: the main layers of one scenario, or the design motion of several."""
    kinds = ("ag_risk", "ag_governing") if len(results.scenarios) > 1 else _SHOWN
    rows = []
    for layer in results.layers.values():
        stats = results.statistics[layer.key]
        if layer.kind in kinds:
            numbers = [f"{value:.4g}" if stats.count else "-" for value in (stats.min, stats.median, stats.max)]
            rows.append([layer.key, layer.stored_unit(results.unit).removeprefix("1"), f"{stats.count:,}", *numbers])
        elif layer.kind == "design_zone":
            rows.append([f"{layer.key}: required", "", f"{stats.counts[2]:,}", "", "", ""])
    return ["Layer", "Unit", "Cells", "Min", "Median", "Max"], rows
