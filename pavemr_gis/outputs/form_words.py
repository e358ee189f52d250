"""The words on the forms of a planning file: each column's label, and each group's help."""

from typing import NamedTuple

from pavemr_gis.inputs.schema import CONDITIONS, MEASURES, SCOPE, THRESHOLDS
from pavemr_gis.model import INDICATORS


class FieldGroup(NamedTuple):
    title: str
    help: str
    columns: tuple[str, ...]


_MEASURE_WORDS = dict(
    zip(MEASURES, ("Structure", "Cracking", "Skid", "Ride", "Overall"), strict=True)
)
_ON_THE_SCALE = "Give a condition from 0 (worst) to 1 (best)."

LABELS = {
    "section_id": "Section",
    "where": "Roads where",
    "place": "Place on the map",
    "last_year": "Up to the year",
    "treatment_group": "Group of treatments",
    "unit_cost": "Price",
    "cost_unit": "Price is per",
    "heavy_traffic_factor": "Times, in heavy traffic",
    "mobilisation_factor": "Times the mobilisation cost",
    "scales_with_distress": "Price follows distress",
    "delay_hours": "Hours of delay a vehicle-km",
    "no_dearer_than": "Only if no dearer than",
    "reset_to": "Resets condition to",
    "families": "Only on these families",
    "road_classes": "Only on these classes",
    "not_on_classes": "Never on these classes",
    "surfaces": "Only on these surfaces",
    "is_seal": "Counts as a seal",
    "announce_ahead": "Only if announced ahead",
    "good_share": "Least area in good condition",
    "yearly_loss": "Points lost a year, of 100",
    "service_life": "Years from new to poor",
    "combines_with": "May be done together with",
    "repeat_after": "Least years between repeats",
    "early_wear": "Share of usual wear afterwards",
    "protection_years": "Years until wear is usual",
    "crack_free_years": "Years without new cracks",
    "resets_curve": "Renews the pavement",
    "band": "Tenth of the scale when treated",
    "loss": "Total loss by that age",
    "over": "Holds over",
    "mean_condition": "Least mean condition",
    "poor_share": "Most area in poor condition",
    "floor": "Least condition of each section",
    "stop_gap_below": "Some work is needed below",
    "voc_worst": "Vehicle cost at the worst",
    "voc_critical": "Vehicle cost at the bend",
    "voc_best": "Vehicle cost at the best",
    **{f"gain_{key}": f"{_MEASURE_WORDS[key]} rises by" for key in INDICATORS},
    **{f"reset_{key}": f"{_MEASURE_WORDS[key]} resets to" for key in INDICATORS},
    **{f"band_{key}": f"{_MEASURE_WORDS[key]} when treated" for key in INDICATORS},
    **{f"{key}_from": f"{word} at least" for key, word in _MEASURE_WORDS.items()},
    **{f"{key}_to": f"{word} at most" for key, word in _MEASURE_WORDS.items()},
}

_ROADS = FieldGroup(
    "Which roads", "Empty means all. Those that are filled must all match.", (*SCOPE,)
)
_YEARS = FieldGroup("Which years", "Empty means every year of the plan.", ("year", "last_year"))

TABS = {
    "treatments": (
        FieldGroup(
            "Name and price",
            "The price is for the whole project, in the plan's currency. Most agencies need "
            "change nothing but this tab.",
            (
                *("treatment", "name", "treatment_group", "unit_cost", "cost_unit"),
                *("heavy_traffic_factor", "mobilisation_factor", "scales_with_distress"),
                "delay_hours",
            ),
        ),
        FieldGroup(
            "Effect",
            f"A seal adds a gain; an overlay resets the road. {_ON_THE_SCALE}",
            ("reset_to", *(f"{kind}_{key}" for kind in ("gain", "reset") for key in INDICATORS)),
        ),
        FieldGroup(
            "Conditions",
            "The range in which it is allowed, as 0.4, PCI 40, a threshold's name, or none.",
            tuple(f"{key}_{end}" for key in reversed(MEASURES) for end in ("from", "to")),
        ),
        FieldGroup(
            "Limits",
            "Put commas between several names or codes. Empty means no limit.",
            (
                *("surfaces", "families", "road_classes", "not_on_classes", "combines_with"),
                *("repeat_after", "no_dearer_than", "is_seal", "announce_ahead"),
            ),
        ),
        FieldGroup(
            "Wear afterwards",
            "Wear starts at a share of the untreated pace, and returns to that pace.",
            ("early_wear", "protection_years", "crack_free_years", "resets_curve"),
        ),
    ),
    "sections": (
        FieldGroup(
            "Road",
            "Sizes are in metres, whatever the units of your survey.",
            (
                *("section_id", "name", "planned", "road_class", "surface", "family", "district"),
                *("project", "length_m", "width_m", "area_m2", "lanes", "aadt", "truck_share"),
            ),
        ),
        FieldGroup("Condition", f"As surveyed. {_ON_THE_SCALE}", (*CONDITIONS, "surveyed", "wear")),
        FieldGroup(
            "Thresholds",
            "For this section alone. Empty ones follow the settings.",
            ("critical_overall", *THRESHOLDS, "untreated_age"),
        ),
    ),
}
"""The tables with so many columns that each group is a tab."""

RULE_HELP = {
    "decision_tree": f"A band of condition, and its treatment and price. {_ON_THE_SCALE}",
    "extra_costs": "Added to these treatments or groups, for each of a column's quantity.",
    "wear_curves": "Give a service life; or a condition with its age or its yearly loss.",
    "triggers": "The range of an indicator in which the treatment is allowed on these roads.",
    "unit_costs": "The treatment's price on these roads, in its own unit. Later rows win.",
    "forbidden_works": "Leave both empty to forbid all work.",
    "spend_limits": "Money, as 200k, or a share of the budget, as 15%.",
    "targets": f"By area, at the year's end. {_ON_THE_SCALE}",
    "floors": f"For every one of the sections. {_ON_THE_SCALE}",
}


def label_of(column: str) -> str:
    """Plain words, with the column's own name, which the manual and the messages use."""
    if column in LABELS:
        return f"{LABELS[column]} [{column}]"
    return column.replace("_", " ").capitalize()


def groups_of(table: str, columns: list[str], description: str) -> list[FieldGroup]:
    """Every column once, in the groups of the table's form."""
    named = TABS.get(table) or ((_ROADS, _YEARS) if table in RULE_HELP else ())
    groups = [
        each._replace(columns=tuple(c for c in each.columns if c in columns)) for each in named
    ]
    rest = tuple(c for c in columns if all(c not in each.columns for each in groups))
    if table in TABS:
        groups.append(FieldGroup("Other", "Your own columns are kept as they are.", rest))
    else:
        title = table.replace("_", " ").capitalize()
        groups.insert(0, FieldGroup(title, RULE_HELP.get(table, f"{description}."), rest))
    return [each for each in groups if each.columns]
