"""The column and table names that are PaveMR's, and how the user's own keep clear of them."""

from collections.abc import Container

from ..schema import CONDITIONS, SECTION_PARAMETERS, TABLES

NETWORK_COLUMNS = (
    *("section_id", "name", "planned", *CONDITIONS, "surveyed", "length_m", "width_m", "area_m2"),
    *("lanes", "aadt", "truck_share", "family", "surface", "road_class", "district", "parent_id"),
)
# Numbers that pass from the source's sections to the planning tables' reader.
PLANNING_COLUMNS = tuple(SECTION_PARAMETERS)
# Written on the `sections` of a plan or a check, and dropped when that layer is read again.
RESULT_COLUMNS = (
    *("q_overall", "condition", "first_year", "first_treatment"),
    *("data_status", "data_problems"),
    *("certainty", "reason", "next_best", "next_best_year", "next_best_extra_cost"),
    *("chance_treated", "chance_kept", *(f"chance_{year}" for year in range(1900, 2241))),
)
# Written on other layers that carry the user's own columns.
OTHER_COLUMNS = (
    *("fid", "geom", "geometry", "section_fid", "scenario", "probability", "year", "treatment"),
    *("treatment_name", "announced_treatment", "change", "chance", "mobilisation_cost"),
    *("agency_cost", "delay_cost", "vehicle_cost", "crash_cost", "condition_cost", "value_lost"),
)
RESERVED = frozenset((*NETWORK_COLUMNS, *PLANNING_COLUMNS, *RESULT_COLUMNS, *OTHER_COLUMNS))
OWN_PREFIX = "source_"

PLANNING_TABLES = frozenset(TABLES)
RECORD_TABLES = ("logged_works", "logged_photos")
OUTPUT_TABLES = frozenset(("plan", "works", "problems", "summary", "layer_styles", "qgis_projects"))


def free_name(name: str, taken: Container[str]) -> str:
    """`name`, numbered if need be. GeoPackages ignore case, so `taken` is in lower case."""
    candidate, count = name, 1
    while candidate.lower() in taken:
        count += 1
        candidate = f"{name}_{count}"
    return candidate


def own_names(names: list[str]) -> list[str]:
    """Names for the user's columns that clash neither with PaveMR's nor with each other."""
    taken, result = set(RESERVED), []
    given = {name.lower() for name in names}
    for name in names:
        if name.lower() in RESERVED:
            name = free_name(OWN_PREFIX + name, taken | given)
        elif name.lower() in taken:
            name = free_name(name, taken | given)
        taken.add(name.lower())
        result.append(name)
    return result
