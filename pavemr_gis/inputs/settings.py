"""The keys of the `settings` table, with their defaults. docs/defaults.md gives the sources."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import pandas as pd

from pavemr_gis.model import INDICATORS, POOR, InputError
from pavemr_gis.model.aims import EndValue, Objective

from .amounts import (
    read_money,
    read_number,
    read_rate,
    read_share,
    read_size,
    read_switch,
    read_whole,
)
from .cells import as_text
from .scales import Scale, scale
from .table import Table, position, read_condition
from .wording import about, suggestion

FORMAT_VERSION = 2
NONE = "none"
ASSUMED_WEAR_SPREAD = 1.3
# How the source file is read. They are not stored, as the stored file is a GeoPackage.
READING = ("encoding", "decimal_mark", "io_engine", "header_row", "zero_means")


def _setting(default: object, kind: str | tuple[str, ...], description: str) -> Any:
    """`kind` is the name of the setting's reader, or the words to choose from."""
    return field(default=default, metadata={"kind": kind, "description": description})


@dataclass(frozen=True)
class Settings:
    """Every setting in force, each under its key.

    The defaults here are format 1's, and must never change. A profile gives others.
    """

    profile: str = _setting("paper", "text", "The profile that gave the defaults")
    objective: Objective = _setting(
        "cost", ("cost", "condition"), "Least total cost, or the best condition for the money"
    )
    condition_weight: str = _setting(
        "area", "text", "What condition is weighted by: area, class, traffic or a column"
    )
    class_weights: str = _setting(
        "freeway 2.5, arterial 2, collector 1.4, local 1",
        "text",
        "Weight of a square metre of each class",
    )
    end_value: EndValue = _setting(
        "linear", ("linear", "continuation"), "How the condition at the plan's end is valued"
    )
    long_run_budget: float | None = _setting(
        None, "money", "Yearly budget after the plan; none continues the last"
    )
    carry_over: float = _setting(0, "share", "Share of unspent money that the next year may use")
    total_budget: float | None = _setting(None, "money", "Most that all years together may spend")
    change_cost_share: float = _setting(
        0, "share", "Share of a work's price that a change adds to change_cost"
    )
    known_price: str | None = _setting(None, "text", "One price that scales the list, as 6=45/yd2")
    soft_costs: float = _setting(0, "size", "Share added to every price for design and inspection")
    most_seals: int | None = _setting(None, "count", "Most seals before an overlay")
    weight_structure: float = _setting(0.35, "share", "Weight of structure in overall condition")
    weight_thermal: float = _setting(
        0.1, "share", "Weight of surface cracking in overall condition"
    )
    weight_skid: float = _setting(0.1, "share", "Weight of skid resistance in overall condition")
    weight_roughness: float = _setting(0.45, "share", "Weight of ride in overall condition")
    overall_constant: float = _setting(0, "number", "Added to overall condition")
    change_cost: float = _setting(1000, "money", "Cost of each departure from the announced plan")
    baseline_weight: float = _setting(1, "size", "Extra weight on the announced plan's cost")
    discount_rate: float = _setting(0.04, "rate", "Yearly discount on costs, not on budgets")
    inflation: float = _setting(0, "rate", "Yearly rise in prices")
    traffic_growth: float = _setting(0, "rate", "Yearly rise in traffic")
    price_year: int | None = _setting(None, "year", "The year of the prices and traffic counts")
    technical_constraints: bool = _setting(True, "switch", "Whether the treatments' triggers apply")
    curve_rule: str = _setting(
        "smallest",
        ("smallest", "latest", "condition"),
        "Whether wear follows the slowest earlier work, the latest, or present condition",
    )
    builtin_treatments: str = _setting(
        "auto", ("auto", "true", "false"), "Whether treatments 1 to 8 fill gaps in the catalogue"
    )
    critical_overall: float = _setting(0.5, "condition", "Below this, vehicle costs rise faster")
    min_overall: float = _setting(0.5, "condition", "Least overall condition for preventive work")
    max_overall: float = _setting(
        0.35, "condition", "Greatest overall condition for reconstruction"
    )
    min_structure: float = _setting(0.6, "condition", "Least structure for a seal")
    max_thermal: float = _setting(0.8, "condition", "Greatest thermal condition for treatment 3")
    max_skid: float = _setting(0.75, "condition", "Greatest skid condition for treatment 4")
    max_roughness: float = _setting(0.8, "condition", "Greatest ride condition for treatment 5")
    stop_gap_below: float | None = _setting(
        None, "condition", "A section below this must get some work"
    )
    poor_below: float = _setting(POOR, "condition", "Overall condition below this is poor")
    wear_spread: float | None = _setting(
        None, "factor", "Wear may be so many times faster or slower; 1.3 is assumed"
    )
    risk_weight: float = _setting(0, "share", "Share of the objective put on the dearest scenarios")
    risk_tail: float = _setting(0.1, "share", "Probability that counts as dearest; 0 is the worst")
    cut_persistence: float = _setting(0, "share", "Chance that a cut carries on the next year")
    min_project_length: float = _setting(
        0, "length", "Least length of a project, in metres unless a unit follows; 0 groups nothing"
    )
    mobilisation_cost: float = _setting(0, "money", "Cost of setting up one project's overlay")
    heavy_traffic_aadt: float = _setting(
        20000, "size", "From this traffic, heavy_traffic_factor applies"
    )
    asset_value_per_m2: float = _setting(160, "size", "Worth of a square metre of new pavement")
    car_cost_per_km: float = _setting(0.15, "size", "Fuel, tyres and repairs on a smooth road")
    truck_cost_per_km: float = _setting(0.55, "size", "The same for a truck")
    vehicle_cost_rise_critical: float = _setting(0.025, "size", "Rise in those at critical_overall")
    vehicle_cost_rise_worst: float = _setting(0.2, "size", "Rise in those at the worst condition")
    car_delay_per_hour: float = _setting(37.2, "size", "Cost of delaying a car")
    truck_delay_per_hour: float = _setting(52.75, "size", "Cost of delaying a truck")
    crash_cost_per_km: float = _setting(
        0, "size", "Extra crash cost of a vehicle-km at the worst skid"
    )
    currency: str = _setting("USD", "text", "Shown beside money; it converts nothing")
    units: str = _setting("metric", ("metric", "us"), "Units in which lengths and areas are shown")
    condition_scale: str = _setting("index", "scale", "Scale on which condition is shown")
    format_version: int = _setting(FORMAT_VERSION, "version", "Written by PaveMR; leave as it is")

    def __getitem__(self, key: str) -> str:
        """A setting as the table stores it."""
        return as_text(getattr(self, key)) or NONE

    @property
    def weights(self) -> list[float]:
        return [getattr(self, f"weight_{indicator}") for indicator in INDICATORS]

    @property
    def scale(self) -> Scale:
        """The scale on which conditions are typed and shown."""
        return scale(self.condition_scale)

    def table(self) -> pd.DataFrame:
        """The `settings` table, with every value as text."""
        rows = [(key, self[key], each.metadata["description"]) for key, each in SETTINGS.items()]
        return pd.DataFrame(rows, columns=["key", "value", "description"], dtype="string")


SETTINGS = {setting.name: setting for setting in fields(Settings)}
# A settings table that has one of these is no file of format 1.
LATER_SETTINGS = {
    *("profile", "objective", "condition_weight", "class_weights", "end_value", "long_run_budget"),
    *("carry_over", "total_budget", "change_cost_share", "known_price", "soft_costs", "most_seals"),
    *("min_project_length", "mobilisation_cost"),
}
MONEY_SETTINGS = (
    *("asset_value_per_m2", "change_cost", "car_cost_per_km", "truck_cost_per_km"),
    *("car_delay_per_hour", "truck_delay_per_hour"),
)

Given = Mapping[str, tuple[object, str]]
"""Each key's value, and where it was given."""


def read_settings(given: Given, survey_scale: str = "index") -> Settings:
    """Check the settings that are given, and take the default of every other."""
    values: dict[str, Any] = {"condition_scale": survey_scale}
    # The scale comes first, since conditions may be typed on it.
    for key in sorted(given, key=lambda key: key != "condition_scale"):
        value, place = given[key]
        if key in SETTINGS:
            with about(f"{place}, {key}"):
                values[key] = _read(key, str(as_text(value)), values["condition_scale"])
        elif key not in READING:
            raise InputError(f"{place}: there is no setting '{key}'. {suggestion(key, SETTINGS)}")
    return Settings(**values)


def _read(key: str, text: str, condition_scale: str) -> object:
    kind = SETTINGS[key].metadata["kind"]
    if SETTINGS[key].default is None and text.lower() in (NONE, "off"):
        return None
    if isinstance(kind, tuple):
        return kind[position(_SYNONYMS.get(text.lower(), text), kind, "choice")]
    if kind == "condition":
        return read_condition(text, scale(condition_scale))
    return _READERS[kind](text)


def setting_key(name: object) -> str:
    return "_".join(str(name).casefold().replace("-", " ").replace("mobiliz", "mobilis").split())


def given_in(table: Table) -> Given:
    """The settings of a table. A row without a value leaves the default."""
    given: dict[str, tuple[object, str]] = {}
    for row, cells in table.records():
        key = setting_key(cells["key"])
        if key in given and given[key][0] != cells.get("value"):
            raise InputError(f"{table.place(row)}: {key} is set twice. Keep one row.")
        if "value" in cells:
            given[key] = cells["value"], table.place(row)
    if "format_version" in given:
        with about(table.origin):
            _read_version(str(given["format_version"][0]))
    return given


def _read_version(text: str) -> int:
    if read_number(text) > FORMAT_VERSION:
        raise InputError(
            f"it was written by a newer PaveMR, in format version {text}, and this one reads up "
            f"to version {FORMAT_VERSION}. Update PaveMR."
        )
    return FORMAT_VERSION


def _read_yearly_rate(text: str) -> float:
    rate = read_rate(text)
    if not -0.5 <= rate < 1:
        raise InputError(f"'{text}' is not a yearly rate. For 4% a year, write 0.04 or 4%.")
    return rate


def _read_size(text: str) -> float:
    if (size := read_rate(text)) < 0:
        raise InputError(f"'{text}' is negative. Give zero or more.")
    return size


def _read_length(text: str) -> float:
    if (metres := read_size(text, "length")) < 0:
        raise InputError(f"'{text}' is negative. Give a length such as 300m, or 0.")
    return metres


def _read_factor(text: str) -> float:
    if not 1 <= (factor := read_number(text)) <= 10:
        raise InputError(f"'{text}' is not a factor from 1 to 10. For 30% faster, write 1.3.")
    return factor


def read_year(value: object) -> int:
    if not 1900 <= (year := read_whole(value)) <= 2200:
        raise InputError(f"'{value}' is not a calendar year. Write it in full, as 2027.")
    return year


_SYNONYMS = {"yes": "true", "on": "true", "1": "true", "no": "false", "off": "false", "0": "false"}
_SYNONYMS |= {"imperial": "us", "si": "metric"}
_READERS: dict[str, Callable[[str], object]] = {
    "number": read_number,
    "size": _read_size,
    "factor": _read_factor,
    "count": lambda text: read_whole(_read_size(text)),
    "length": _read_length,
    "money": read_money,
    "share": read_share,
    "rate": _read_yearly_rate,
    "year": read_year,
    "switch": read_switch,
    "text": str,
    "scale": lambda text: scale(text).setting,
    "version": _read_version,
}
