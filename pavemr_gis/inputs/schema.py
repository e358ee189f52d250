"""The planning tables and their columns. docs/planning-file.md explains each."""

from dataclasses import dataclass
from typing import Literal

from pavemr_gis.model import INDICATORS

Kind = Literal["text", "number", "whole", "share", "switch", "condition"]

CONDITIONS = [f"q_{name}" for name in INDICATORS]
MEASURES = (*INDICATORS, "overall")
THRESHOLDS = (
    "min_overall",
    "max_overall",
    "min_structure",
    "max_thermal",
    "max_skid",
    "max_roughness",
)
FIRST_YEAR, LAST_YEAR = 1900, 2200


@dataclass(frozen=True)
class Column:
    kind: Kind
    required: bool = False
    """The table must have it, with a value in every row."""
    low: float = 0.0
    high: float = float("inf")


TEXT, NUMBER, SHARE = Column("text"), Column("number"), Column("share")
CONDITION, SWITCH = Column("condition"), Column("switch")
KEY = Column("text", required=True)
YEAR = Column("whole", low=FIRST_YEAR, high=LAST_YEAR)
GIVEN_YEAR = Column("whole", required=True, low=FIRST_YEAR, high=LAST_YEAR)
BAND = Column("whole", low=1, high=10)
AGE = Column("whole", high=200)

SCOPE = dict.fromkeys(
    ("section_id", "district", "road_class", "family", "surface", "where", "place"), TEXT
)
PERIOD = {"year": YEAR, "last_year": YEAR}

SECTION_PARAMETERS = {
    "wear": Column("number", high=100),
    "critical_overall": CONDITION,
    **dict.fromkeys(THRESHOLDS, Column("number", low=-float("inf"))),
    "untreated_age": AGE,
    "aged_to": YEAR,
}

TABLES: dict[str, dict[str, Column]] = {
    "budgets": {
        "scenario": Column("whole", low=1),
        "probability": SHARE,
        "year": GIVEN_YEAR,
        "budget": Column("number", required=True),
        # A plan file adds these two, which are results and are not read.
        "price": TEXT,
        "saving_per_unit": TEXT,
    },
    "settings": {"key": KEY, "value": TEXT, "description": TEXT},
    "treatments": {
        "treatment": KEY,
        "name": TEXT,
        "treatment_group": TEXT,
        "unit_cost": NUMBER,
        "cost_unit": TEXT,
        "heavy_traffic_factor": NUMBER,
        "mobilisation_factor": NUMBER,
        "delay_hours": NUMBER,
        **{f"gain_{indicator}": SHARE for indicator in INDICATORS},
        "reset_to": CONDITION,
        **{f"reset_{indicator}": CONDITION for indicator in INDICATORS},
        **{f"{measure}_{end}": TEXT for measure in MEASURES for end in ("from", "to")},
        "families": TEXT,
        "road_classes": TEXT,
        "not_on_classes": TEXT,
        "surfaces": TEXT,
        "combines_with": TEXT,
        "repeat_after": AGE,
        "scales_with_distress": SWITCH,
        "no_dearer_than": TEXT,
        "early_wear": SHARE,
        "protection_years": AGE,
        "crack_free_years": AGE,
        "resets_curve": SWITCH,
        "is_seal": SWITCH,
        "announce_ahead": SWITCH,
    },
    "decision_tree": {
        **SCOPE,
        "condition_from": TEXT,
        "condition_to": TEXT,
        "treatment": TEXT,
        "unit_cost": NUMBER,
    },
    "intervals": {
        "after": KEY,
        "treatment": KEY,
        "years": Column("whole", required=True, high=100),
    },
    "extra_costs": {
        "treatment": KEY,
        "quantity": TEXT,
        "unit_cost": Column("number", required=True),
        **SCOPE,
    },
    "wear_curves": {
        **dict.fromkeys(("family", "surface", "road_class", "indicator"), TEXT),
        "age": Column("number", high=200),
        "condition": CONDITION,
        "yearly_loss": Column("number", high=50),
        "service_life": Column("number", low=1, high=200),
    },
    "triggers": {"treatment": KEY, "indicator": KEY, "at_least": TEXT, "at_most": TEXT, **SCOPE},
    "unit_costs": {"treatment": KEY, "unit_cost": Column("number", required=True), **SCOPE},
    "deterioration": {
        "family": TEXT,
        "indicator": KEY,
        "treatment": TEXT,
        "band": BAND,
        "age": Column("whole", required=True, low=1, high=200),
        "loss": Column("number", required=True),
    },
    "section_costs": {
        "section_id": KEY,
        "treatment": KEY,
        "year": YEAR,
        **dict.fromkeys(("cost", "delay_cost", "default_cost", "default_delay_cost"), NUMBER),
    },
    "section_values": {
        "section_id": KEY,
        "year": YEAR,
        **{
            f"{prefix}{name}": NUMBER
            for prefix in ("", "default_")
            for name in ("voc_worst", "voc_critical", "voc_best", "asset_value", "crash_cost")
        },
    },
    "commitments": {"section_id": KEY, "year": GIVEN_YEAR, "treatment": TEXT},
    "forbidden_works": {**SCOPE, **PERIOD, "treatment": TEXT, "treatment_group": TEXT},
    "spend_limits": {
        **SCOPE,
        **PERIOD,
        "treatment": TEXT,
        "treatment_group": TEXT,
        "at_least": TEXT,
        "at_most": TEXT,
        "over": TEXT,
    },
    "targets": {
        **SCOPE,
        **PERIOD,
        "mean_condition": CONDITION,
        "poor_share": SHARE,
        "good_share": SHARE,
    },
    "floors": {**SCOPE, **PERIOD, "floor": CONDITION, "stop_gap_below": CONDITION},
    "rule_places": {
        "place": KEY,
        "section_id": KEY,
        "applies": SWITCH,
        "meets": TEXT,
        "overlap_m": NUMBER,
        "kind": TEXT,
        "layer": TEXT,
    },
    "past_works": {
        "section_id": KEY,
        "year": GIVEN_YEAR,
        "treatment": KEY,
        **{f"band_{indicator}": BAND for indicator in INDICATORS},
    },
    "words": {"role": KEY, "word": KEY, "meaning": KEY},
}

# Other headings that people give these columns.
ALIASES = {
    "id": "section_id",
    "section": "section_id",
    "code": "treatment",
    "price": "unit_cost",
    "class": "road_class",
    "classes": "road_classes",
    "group": "treatment_group",
    "amount": "budget",
    "setting": "key",
    "mobilization_factor": "mobilisation_factor",
}
