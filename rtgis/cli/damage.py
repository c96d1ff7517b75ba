"""rtgis damage."""

from pathlib import Path
from typing import Annotated, Any

import typer

from rtgis.cli import options as flags
from rtgis.cli.maps import print_results
from rtgis.cli.show import print_json, print_table, progress_bar, warn
from rtgis.errors import InputError

_CLASS = flags.cli_only("Fragility", building_class=(str, "NAME", "For a map: which class of the set."))
_BUILDINGS = flags.cli_only(
    "Inventory",
    inventory=(str, "FILE", "A table, vector layer or exposure model with count, and class or year built and storeys."),
    inventory_crs=(str, "CRS", "Coordinate system of the inventory. Beside a HAZARD, --input-crs is the hazard's."),
)
_INVENTORY = flags.of("rtgis.structures.scenario_damage", "InventorySettings")
_SITE = flags.of("rtgis.study.settings.soil", "SiteHazardSettings")


def _refuse(given: dict[str, Any], allowed: set[str], kind: str) -> None:
    if unused := sorted(given.keys() - allowed):
        raise InputError(f"--{unused[0].replace('_', '-')} does not apply to {kind}. Drop it.")


def _print_counts(rows: list[dict[str, Any]], decimals: int) -> None:
    cells = ([name, *(f"{count:.{decimals}f}" for count in counts)] for name, *counts in map(dict.values, rows))
    print_table(list(rows[0]), cells)
    print()


def _count(hazard: list[str] | None, fragility: str, options: dict[str, Any]) -> None:
    from rtgis.api.existing_buildings import expected_damage, premises
    from rtgis.hazard.read import open_hazard
    from rtgis.hazard.settings import HazardSettings
    from rtgis.structures.scenario_damage import InventorySettings

    reading, given = flags.split_hazard(hazard, options) if hazard else ({}, flags.given_only(options))
    inventory, out, overwrite, as_json = (given.pop(key, None) for key in ("inventory", "out", "overwrite", "json"))
    if crs := given.pop("inventory_crs", None):
        if "input_crs" in given:
            raise InputError("Without a HAZARD, --input-crs and --inventory-crs are the same. Give one of them.")
        given["input_crs"] = crs
    _refuse(given, {*InventorySettings.model_fields, *_SITE}, "an --inventory")
    dataset = open_hazard(HazardSettings.of(reading)) if hazard else None
    result = expected_damage(inventory, fragility=fragility, hazard=dataset, **given)
    warn(result.warnings)
    if out:
        result.save(out, overwrite=bool(overwrite))
    if as_json:
        print_json(result.summary)
        return
    if hazard:
        print(f"Expected buildings by the worst grade that they reach in {result.summary['span']:g} years")
        print(f"{premises(result.summary)}\n")
    for key in ("by_class", "by_region"):
        _print_counts(result.summary[key], decimals=3 if hazard else 1)


def _map(hazard: list[str], fragility: str, options: dict[str, Any]) -> None:
    from rtgis.api.maps import write_study
    from rtgis.study.run.damage_map import compute_damage, damage_set_for
    from rtgis.study.run.study_kinds import DAMAGE
    from rtgis.study.settings.model import Study

    reading, given = flags.split_hazard(hazard, options)
    unit, name = given.pop("fragility_unit", None), given.pop("building_class", None)
    _refuse(given, given.keys() - {*_INVENTORY, *_BUILDINGS, "json"}, "a damage map")
    if not (study := Study.of({"hazard": reading, **given})).out:
        raise InputError("A damage map needs a folder. Pass --out DIR.")

    def compute(read: Any, *rest: Any) -> Any:
        return compute_damage(read, damage_set_for(read, fragility, unit), name, *rest)

    with progress_bar() as progress:
        results = write_study(study, Path(given["out"]), progress, compute, kind=DAMAGE)
    print_results(results, Path(given["out"]))


@flags.command(
    _CLASS,
    _BUILDINGS,
    _INVENTORY,
    _SITE,
    flags.READING,
    flags.PLACE,
    flags.FOLDER,
    flags.STYLE,
    flags.JSON,
    flags.WORKERS,
    examples=(
        "rtgis damage demo-germany --fragility kohns-2022 --country DE --out damage",
        "rtgis damage --inventory examples/damage/inventory.csv --fragility cherifi --performance 5cm",
    ),
)
def damage(
    fragility: Annotated[
        str,
        typer.Option(
            metavar="NAME|FILE",
            help="kohns-2022, cherifi, a fragility file of grades, NRML, or a table like ESRM20's or SimCenter's.",
            rich_help_panel="Fragility",
            show_default=False,
        ),
    ],
    hazard: Annotated[
        list[str] | None,
        typer.Argument(metavar="[HAZARD...]", help="A dataset, a file, or several 475=FILE.", show_default=False),
    ] = None,
    **options: Any,
) -> None:
    """Map the rate of each damage grade, or count the damage to an inventory."""
    if options["inventory"]:
        _count(hazard, fragility, options)
    elif hazard:
        _map(hazard, fragility, options)
    else:
        raise InputError("Give a HAZARD for a map of damage rates, an --inventory for one earthquake, or both.")
