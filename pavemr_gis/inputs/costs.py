"""Each section's costs and values: as its rows give them, or else from its size and traffic."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pavemr_gis.model import Catalogue, Flags, Floats, InputError, Ints

from .aims import column_amounts
from .decision_tree import DecisionTree
from .roads import Roads
from .table import Table
from .treatments import COST_UNITS, treatments_in, treatments_or_groups
from .wording import some

VEHICLE_COSTS = ("voc_worst", "voc_critical", "voc_best")
DAYS = 365


@dataclass(frozen=True, eq=False)
class Costs:
    """The arrays of the same names in `Problem`."""

    cost: Floats
    delay_cost: Floats
    vehicle_cost: Floats
    crash_cost: Floats
    asset_value: Floats


def derive(
    tables: Mapping[str, Table], tree: DecisionTree, catalogue: Catalogue, roads: Roads
) -> dict[str, Floats]:
    """Each column of `section_costs` and `section_values`, at the prices of the price year.

    Arrays are (section, treatment) for the first table, and (section, 1) for the second.
    """
    treatments, settings, trucks = tables["treatments"], roads.settings, roads["truck_share"]
    daily_km = (roads["aadt"] * roads["length_m"] / 1000)[:, None]

    def per_vehicle(cost: str) -> Floats:
        car, truck = (getattr(settings, f"{vehicle}_{cost}") for vehicle in ("car", "truck"))
        return (car * (1 - trucks) + truck * trucks)[:, None]

    running = DAYS * daily_km * per_vehicle("cost_per_km")
    return {
        "cost": _agency_cost(tables, tree, catalogue, roads),
        "delay_cost": daily_km * per_vehicle("delay_per_hour") * treatments.numbers("delay_hours"),
        "voc_worst": running * (1 + settings.vehicle_cost_rise_worst),
        "voc_critical": running * (1 + settings.vehicle_cost_rise_critical),
        "voc_best": running,
        "asset_value": roads["area_m2"][:, None] * settings.asset_value_per_m2,
        "crash_cost": DAYS * daily_km * settings.crash_cost_per_km,
    }


def _agency_cost(
    tables: Mapping[str, Table], tree: DecisionTree, catalogue: Catalogue, roads: Roads
) -> Floats:
    treatments, length = tables["treatments"], roads["length_m"]
    sizes = {"area": roads["area_m2"], "length": length, "lane length": length * roads["lanes"]}
    units = [COST_UNITS[unit] for unit in treatments.frame["cost_unit"]]
    quantity = np.column_stack([sizes[measure] / size for measure, size in units])
    price = unit_prices(tables, tree, catalogue, roads)
    extras = _extra_costs(tables["extra_costs"], catalogue, roads)
    return (price * quantity + extras) * (1 + roads.settings.soft_costs)


def unit_prices(
    tables: Mapping[str, Table], tree: DecisionTree, catalogue: Catalogue, roads: Roads
) -> Floats:
    """(section, treatment): the price for each of the treatment's `cost_unit`."""
    treatments, unit_costs = tables["treatments"], tables["unit_costs"]
    heavy = roads["aadt"][:, None] >= roads.settings.heavy_traffic_aadt
    factor = np.where(heavy, treatments.numbers("heavy_traffic_factor"), 1.0)
    price = treatments.numbers("unit_cost") * factor
    for row, cells, members in roads.scopes(unit_costs):
        with unit_costs.at(row, "treatment"):
            chosen = catalogue.with_variants(treatments_in(cells["treatment"], catalogue))
        price[members[:, None], chosen] = cells["unit_cost"]
    for members, k, cell in tree.placed(catalogue):
        if not np.isnan(cell.unit_cost):
            price[members, k] = cell.unit_cost
    return price


def _extra_costs(table: Table, catalogue: Catalogue, roads: Roads) -> Floats:
    """(section, treatment): what some treatments bring with them, such as curb ramps."""
    extras = np.zeros((len(roads), len(catalogue.codes)))
    for row, cells, members in roads.scopes(table):
        with table.at(row):
            chosen = treatments_or_groups(cells["treatment"], catalogue)
            named = "quantity" in cells
            quantity = (
                column_amounts(roads, cells["quantity"], 0.0) if named else np.ones(len(roads))
            )
        extras[members[:, None], chosen] += cells["unit_cost"] * quantity[members, None]
    return extras


def make_costs(
    derived: dict[str, Floats],
    section_costs: Table,
    section_values: Table,
    catalogue: Catalogue,
    roads: Roads,
    years: range,
    unsuited: Flags,
) -> Costs:
    settings = roads.settings
    elapsed = np.array(years) - (settings.price_year or years[0])
    prices = (1 + settings.inflation) ** elapsed
    traffic = prices * (1 + settings.traffic_growth) ** elapsed
    treatment = section_costs.positions("treatment", catalogue.codes, "treatment")
    by_treatment = _Rows(section_costs, roads, years, treatment)
    by_section = _Rows(section_values, roads, years, np.zeros(len(section_values), dtype=int))

    def value(column: str, growth: Floats = traffic) -> Floats:
        return by_section.over(derived[column], column, growth)

    def every_year(values: Floats) -> Floats:
        return np.broadcast_to(values, (len(roads), len(years), values.shape[2]))

    cost = by_treatment.over(derived["cost"], "cost", prices)
    if np.isnan(cost).any():  # Work that a section can never have needs no price.
        cost = np.where(np.isnan(cost) & unsuited[:, None], 0.0, cost)
    _check_priced(cost, catalogue, roads)
    vehicle_cost = np.concatenate(np.broadcast_arrays(*map(value, VEHICLE_COSTS)), axis=2)
    return Costs(
        cost=every_year(cost),
        delay_cost=every_year(by_treatment.over(derived["delay_cost"], "delay_cost", traffic)),
        vehicle_cost=every_year(vehicle_cost),
        crash_cost=every_year(value("crash_cost"))[:, :, 0],
        asset_value=value("asset_value", prices)[:, -1, 0],
    )


def _check_priced(cost: Floats, catalogue: Catalogue, roads: Roads) -> None:
    unpriced = np.isnan(cost.sum(axis=1))
    for k in np.flatnonzero(unpriced.any(axis=0))[:1]:
        sections = some((roads.ids[i] for i in np.flatnonzero(unpriced[:, k])), 3)
        raise InputError(
            f"Treatment {catalogue.codes[k]} has no price for sections {sections}. Give it a "
            "unit_cost in the treatments table, or each section a cost in section_costs."
        )


class _Rows:
    """Where each row of a table by section and year belongs."""

    def __init__(self, table: Table, roads: Roads, years: range, slot: Ints) -> None:
        self.table, self.section, self.slot = table, roads.locate(table), slot
        self.undated = table.blank("year")
        self.year = table.numbers("year", blank=years[0]).astype(int) - years[0]
        outside = (self.year < 0) | (self.year >= len(years))
        self.used = (self.section >= 0) & ~outside
        if outside.any():
            roads.findings.problem(
                "outside_plan",
                f"{table.place()}: {outside.sum():,} rows are for years outside the plan "
                f"({some(np.unique(self.year[outside]) + years[0])}).",
                "They were not used.",
            )

    def over(self, derived: Floats, column: str, growth: Floats) -> Floats:
        """(section, year or 1, slot). A figure for all years grows; one for a year stands."""
        given, (n, width) = self.table.numbers(column), derived.shape
        known = self.used & ~np.isnan(given)
        values = derived[:, None].copy()
        self._put(values, known & self.undated, self.section * width + self.slot, given, column)
        dated = known & ~self.undated
        if dated.any() or (growth != 1).any():
            values = values * growth[:, None]
            places = (self.section * len(growth) + self.year) * width + self.slot
            self._put(values, dated, places, given, column)
        return values.reshape(n, -1, width)

    def _put(
        self, values: Floats, rows: np.ndarray, places: Ints, given: Floats, what: str
    ) -> None:
        flat, at, amounts = values.reshape(-1), places[rows], given[rows]
        flat[at] = amounts
        if (flat[at] != amounts).any():
            self.table.refuse_repeats(np.where(rows, places, -1), given, what)


def drop_unedited(table: Table) -> None:
    """Clear the figures that `init` wrote and nobody changed, so that they follow the defaults."""
    shown = [column for column in table.frame if column.startswith("default_")]
    shown = [column for column in shown if column in table.columns]
    if not shown:
        return
    for default in shown:
        column = default.removeprefix("default_")
        unedited = (table.numbers(column) == table.numbers(default)) & table.blank("year")
        table.frame[column] = np.where(unedited, np.nan, table.numbers(column))
    table.frame = table.frame.drop(columns=shown)
    figures = table.frame[[default.removeprefix("default_") for default in shown]]
    table.take(np.flatnonzero(pd.notna(figures).any(axis=1)))
