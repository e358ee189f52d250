"""From a network, its tables and the options to a `Problem`."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from pavemr_gis.keywords import DATA
from pavemr_gis.model import (
    TOLERANCE,
    Floats,
    InputError,
    Ints,
    Problem,
    Risk,
    ScenarioTree,
    check_size,
    short_money,
)
from pavemr_gis.remedies import command, option

from . import budgets, costs, history, rules
from .config import Request, gather
from .curves import make_rates
from .data import Network, PlanningData
from .findings import PROBLEM_COLUMNS, Findings
from .options import InputOptions, Source, input_files
from .roads import Roads
from .schema import CONDITIONS, TABLES
from .settings import MONEY_SETTINGS, SETTINGS, Given, Settings, given_in, read_settings
from .sources import read_network, read_table
from .table import Table
from .treatments import complete, make_catalogue
from .triggers import make_triggers, not_suited
from .wording import some

# Stands in for the budget, per square metre a year, where a job needs none.
PLACEHOLDER_BUDGET = 2.0


def load(
    source: Source | Network, options: InputOptions | None = None, *, need_budget: bool = True
) -> PlanningData:
    """Read a network and all that bears on its plan.

    Options come before the config file, that before the source's tables, and those before the
    defaults. Without `need_budget`, a missing budget gives a placeholder and no error.
    """
    return Loader(source, options or {}, need_budget).data()


class Loader:
    """Reads and checks the inputs that the parts of a `Problem` share."""

    def __init__(self, source: Source | Network, options: InputOptions, need_budget: bool) -> None:
        self.findings = Findings()
        request = gather(options)
        asked = budgets.read_budget_options(request)
        if not isinstance(source, Network):
            self.network = read_network(source, request.options)
        elif late := [key for key, value in options.items() if key in DATA and value is not None]:
            raise InputError(
                f"The sections are read already, so {option(late[0])} cannot be given."
            )
        else:
            self.network = source
        self.input_files = tuple(input_files(source, options))
        frames = _frames(self.network, request)
        in_file = given_in(
            Table("settings", self.network.tables.get("settings"), self.network.source)
        )
        self.given = _given_settings(in_file, request, frames)
        self.settings = read_settings(self.given, self.network.scale)
        scale = self.settings.condition_scale
        self.tables = {
            name: Table(name, *frames[name], scale) if name in frames else Table(name)
            for name in TABLES
        }
        for name, table in self.tables.items():
            table.report_doubts(self.findings)
            if name in request.tables and not len(table):
                self.findings.notes.append(f"{table.place()} has no rows.")
        self.roads = Roads(self.network, self.settings, self.findings)
        persistence = self.settings.cut_persistence
        stored = self._stored_tree(asked, need_budget)
        filed = read_settings({key: in_file[key] for key in in_file.keys() & {"cut_persistence"}})
        new = persistence != filed.cut_persistence and len(self.tables["budgets"]) > 0
        self.tree = tree = budgets.make_tree(asked, stored, persistence, new)
        check_size(sections=len(self.roads), years=tree.n_years, scenarios=tree.n_scenarios)
        self._read_catalogue()
        # What the stored tables already hold must not be filled in again when they are read.
        price_year = self.settings.price_year or tree.first_year
        self.settings = replace(self.settings, price_year=price_year, builtin_treatments="false")
        self.roads.settings = self.settings

    def _stored_tree(self, asked: budgets.BudgetOptions, need_budget: bool) -> ScenarioTree:
        """The tree of the `budgets` table, or a certain one for the options to shape."""
        if len(self.tables["budgets"]):
            return budgets.read_tree(self.tables["budgets"])
        if asked.amounts is None and need_budget:
            raise InputError(
                f"{self.network.source} has no budgets table, and no budget is given. "
                f"Give one, as {option('budget', '2.5M')} {option('years', 3)}."
            )
        amount = float(f"{PLACEHOLDER_BUDGET * self.roads['area_m2'].sum():.2g}")
        if asked.amounts is None:
            wrong = "No budget is given."
            done = f"{short_money(amount)} a year stands in for it. Give yours before planning."
            self.findings.problem("no_budget", wrong, done)
        years = asked.years or max(budgets.DEFAULT_YEARS, len(asked.chances or ()))
        first = asked.start_year or history.default_start(self.roads, self.findings)
        return ScenarioTree.certain(first, [amount] * years)

    def _read_catalogue(self) -> None:
        given, builtin = self.tables["treatments"], self.settings.builtin_treatments
        self.unpriced = given.blank("unit_cost").any() or not len(given)
        self.tables["treatments"] = treatments = complete(given, builtin, self.findings)
        self.catalogue = make_catalogue(treatments)
        costs.drop_unedited(self.tables["section_costs"])
        costs.drop_unedited(self.tables["section_values"])
        unit_costs = self.tables["unit_costs"]
        self.derived = costs.derive(treatments, unit_costs, self.catalogue, self.roads)

    def data(self) -> PlanningData:
        waiting = history.years_to_age(self.roads, self.tree.first_year)
        problem = self._problem(int(waiting.max()))
        self._note_assumptions(waiting)
        sections = self.network.sections
        if waiting.any():
            problem = history.age(problem, waiting, self.roads["surveyed"])
            sections = self._aged_sections(problem, waiting > 0)
        stored = {name: table.frame for name, table in self.tables.items() if len(table)}
        stored |= {"budgets": budgets.budget_table(self.tree), "settings": self.settings.table()}
        problems = pd.DataFrame(self.findings.problems, columns=list(PROBLEM_COLUMNS))
        network = replace(
            self.network,
            sections=sections,
            tables=stored | {"deterioration": self.curves},
            problems=pd.concat([self.network.problems, problems], ignore_index=True),
            notes=tuple(dict.fromkeys([*self.network.notes, *self.findings.notes])),
            scale=self.settings.condition_scale,
        )
        return PlanningData(problem, network, self.settings, self.input_files)

    def _problem(self, longest_wait: int) -> Problem:
        """The problem with its conditions as surveyed."""
        roads, tables, settings, catalogue = self.roads, self.tables, self.settings, self.catalogue
        years, treatments = self.tree.years, tables["treatments"]
        condition = np.column_stack([roads[column] for column in CONDITIONS])
        past = history.read_past_works(tables["past_works"], catalogue, roads, years[0], condition)
        untreated_age = roads.parameter("untreated_age", 0).astype(np.int64)
        oldest = max(past.years_ago.max(initial=0), untreated_age.max() + longest_wait)
        family, rates, self.curves = make_rates(
            tables["deterioration"], treatments, roads, len(years) + oldest, self.findings
        )
        money = costs.make_costs(
            self.derived, tables["section_costs"], tables["section_values"], catalogue, roads, years
        )
        low, high = make_triggers(treatments, tables["triggers"], catalogue, roads)
        unsuited = not_suited(treatments, roads)
        floor, stop_gap_below = rules.make_floors(tables["floors"], roads, years)
        return Problem(
            section_ids=roads.ids,
            tree=self.tree,
            catalogue=catalogue,
            condition=condition,
            area=roads["area_m2"],
            family=family,
            wear=roads.parameter("wear", 1.0),
            untreated_age=untreated_age,
            deterioration_rates=rates,
            **vars(money),
            critical_overall=_critical_overall(roads),
            trigger_low=low,
            trigger_high=high,
            forbidden=rules.make_forbidden(
                tables["forbidden_works"], unsuited, catalogue, roads, years
            ),
            committed=rules.make_committed(tables["commitments"], catalogue, roads, years),
            floor=floor,
            stop_gap_below=stop_gap_below,
            weights=_weights(settings, self.findings),
            overall_constant=settings.overall_constant,
            change_cost=settings.change_cost,
            baseline_weight=settings.baseline_weight,
            discount_rate=settings.discount_rate,
            technical_constraints=settings.technical_constraints,
            curve_rule=settings.curve_rule,
            past_works=past,
            rules=(
                *rules.spend_rules(tables["spend_limits"], catalogue, roads, years),
                *rules.target_rules(tables["targets"], roads, years),
            ),
            risk=Risk(settings.risk_weight, settings.risk_tail),
        )

    def _note_assumptions(self, waiting: Ints) -> None:
        notes, settings = self.findings.notes, self.settings
        if self.unpriced and not len(self.tables["section_costs"]):
            notes.append(
                "Built-in prices are used where you gave none. They are rough US figures: "
                f"{command('init')} writes them out for you to replace."
            )
        currency = settings.currency
        in_dollars = [
            key for key in MONEY_SETTINGS if getattr(settings, key) == SETTINGS[key].default
        ]
        if currency.upper() not in ("USD", "$", "US$") and in_dollars:
            self.findings.problem(
                "currency",
                f"The currency is {currency}, but the defaults of {some(in_dollars)} are in US "
                "dollars, as are the built-in prices.",
                f"They are not converted. Set them in {currency}.",
            )
        if "discount_rate" not in self.given:
            notes.append(f"Costs are discounted by {settings.discount_rate:.0%} a year.")
        if waiting.any():
            span = " to ".join(map(str, dict.fromkeys([waiting[waiting > 0].min(), waiting.max()])))
            notes.append(
                f"{np.count_nonzero(waiting):,} sections were aged by {span} "
                f"year{'' if span == '1' else 's'}, to the start of {self.tree.first_year}."
            )

    def _aged_sections(self, problem: Problem, aged: np.ndarray) -> pd.DataFrame:
        """The sections as they stand at the plan's start, marked so that they age only once."""
        sections, rows = self.network.sections.copy(), self.roads.rows[aged]
        changes = dict(zip(CONDITIONS, problem.condition[aged].T, strict=True))
        changes |= {"untreated_age": problem.untreated_age[aged]}
        changes |= {"aged_to": np.full(len(rows), self.tree.first_year)}
        for column, values in changes.items():
            if column in CONDITIONS:
                every = sections[column].to_numpy(dtype=float, copy=True)
            else:
                every = self.roads.parameters.numbers(column).copy()
            every[rows] = values
            sections[column] = every if column in CONDITIONS else pd.array(every, dtype="Int64")
        return sections


def _frames(network: Network, request: Request) -> dict[str, tuple[pd.DataFrame, str]]:
    """Each table's rows and their origin. A table that is given apart replaces the file's."""
    frames = {name: (rows, network.source) for name, rows in network.tables.items()}
    for name, (source, origin) in request.tables.items():
        if isinstance(source, pd.DataFrame):
            frames[name] = source, origin
        else:
            frames[name] = read_table(source, name, request.options["settings"]), Path(source).name
    return frames


def _given_settings(
    in_file: Given, request: Request, frames: dict[str, tuple[pd.DataFrame, str]]
) -> Given:
    """The source file's settings, overridden by a table of them and then by the options."""
    given = dict(in_file)
    if "treatments" in request.tables:  # The file's word was on its own catalogue.
        given.pop("builtin_treatments", None)
    if "settings" in request.tables:
        given |= given_in(Table("settings", *frames["settings"]))
    return {**given, **request.settings}


def _weights(settings: Settings, findings: Findings) -> Floats:
    best = sum(settings.weights) + settings.overall_constant
    if best > 1 + TOLERANCE:
        raise InputError(
            f"The settings weight_structure, weight_thermal, weight_skid and weight_roughness "
            f"({some(settings.weights)}) and overall_constant sum to {best:g}, so overall "
            "condition could pass 1. Change them so that they sum to 1 at most."
        )
    if best < 0.9:
        findings.notes.append(f"With these weights, a new road's overall condition is {best:g}.")
    return np.array(settings.weights)


def _critical_overall(roads: Roads) -> Floats:
    critical = roads.parameter("critical_overall")
    for section in np.flatnonzero((critical <= 0) | (critical >= 1))[:1]:
        raise InputError(
            f"critical_overall is {critical[section]:g} for section {roads.ids[section]}. "
            "It must be above 0 and below 1."
        )
    return critical
