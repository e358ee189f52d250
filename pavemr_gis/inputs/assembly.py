"""Builds the `Problem`, and what is stored beside it, from inputs that a `Loader` has checked."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from pavemr_gis.model import (
    TOLERANCE,
    Flags,
    Floats,
    InputError,
    Ints,
    Problem,
    Risk,
)
from pavemr_gis.remedies import command, option
from pavemr_gis.valuation import needs_valuing
from pavemr_gis.valuation.kinds import AGES

from . import aims, budgets, costs, history, projects, rules
from .curves import make_rates, protection
from .data import PlanningData
from .findings import PROBLEM_COLUMNS, Findings
from .profiles import built_in
from .roads import Roads
from .schema import CONDITIONS
from .settings import MONEY_SETTINGS, SETTINGS, Settings
from .triggers import make_triggers, not_suited, unsuited_surfaces
from .wear_curves import make_pace, with_profile
from .wording import some

if TYPE_CHECKING:
    from .loading import Loader


class Assembly:
    def __init__(self, loader: "Loader") -> None:
        self.loader, self.findings = loader, loader.findings
        self.roads, self.tables, self.settings = loader.roads, loader.tables, loader.settings
        self.catalogue, self.tree = loader.catalogue, loader.tree

    def data(self, keep_projects: bool) -> PlanningData:
        waiting = history.years_to_age(self.roads, self.tree.first_year)
        problem = self._problem(int(waiting.max()))
        self._note_assumptions(waiting)
        sections = self.loader.network.sections
        if waiting.any():
            problem = history.age(problem, waiting, self.roads["surveyed"])
            sections = self._aged_sections(problem, waiting > 0)
        least_length, mobilisation = self.settings.min_project_length, None
        if self.loader.grouped:
            problem, sections = projects.group(
                sections, problem, least_length, keep_projects, self.findings
            )
        if self.settings.mobilisation_cost:
            treatments = self.tables["treatments"]
            problem, mobilisation = projects.with_mobilisation(problem, treatments, self.settings)
        stored = {name: table.frame for name, table in self.tables.items() if len(table)}
        stored |= {"budgets": budgets.budget_table(self.tree), "settings": self.settings.table()}
        problems = pd.DataFrame(self.findings.problems, columns=list(PROBLEM_COLUMNS))
        network = replace(
            self.loader.network,
            sections=sections,
            tables=stored | self.curves,
            problems=pd.concat([self.loader.network.problems, problems], ignore_index=True),
            notes=tuple(dict.fromkeys([*self.loader.network.notes, *self.findings.notes])),
            scale=self.settings.condition_scale,
        )
        return PlanningData(
            problem,
            network,
            self.settings,
            self.loader.input_files,
            mobilisation,
            self.forbidden_elsewhere,
            self.rough_prices,
        )

    def _problem(self, longest_wait: int) -> Problem:
        """The problem with its conditions as surveyed."""
        roads, tables, settings, catalogue = self.roads, self.tables, self.settings, self.catalogue
        years, treatments = self.tree.years, self.loader.treatments
        condition = np.column_stack([roads[column] for column in CONDITIONS])
        past = history.read_past_works(tables["past_works"], catalogue, roads, years[0], condition)
        untreated_age = roads.parameter("untreated_age", 0).astype(np.int64)
        oldest = max(past.years_ago.max(initial=0), untreated_age.max() + longest_wait)
        aim = aims.make_aim(settings)
        ages = max(len(years) + oldest, AGES if needs_valuing(aim) else 0)
        family, rates, pace = self.wear(ages)
        low, high = make_triggers(treatments, tables["triggers"], catalogue, roads)
        unsuited = not_suited(treatments, roads) | unsuited_surfaces(treatments, roads)
        low, high, unsuited = self.loader.decision_tree.overrule(catalogue, low, high, unsuited)
        self._note_prices(unsuited)
        by_section = tables["section_costs"], tables["section_values"]
        money = costs.make_costs(
            self.loader.derived, *by_section, catalogue, roads, years, unsuited
        )
        forbidden, self.forbidden_elsewhere = rules.make_forbidden(
            tables["forbidden_works"], unsuited, catalogue, roads, years
        )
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
            forbidden=forbidden,
            committed=rules.make_committed(tables["commitments"], catalogue, roads, years),
            floor=floor,
            stop_gap_below=stop_gap_below,
            weights=_weights(settings, self.findings),
            overall_constant=settings.overall_constant,
            change_cost=settings.change_cost,
            baseline_weight=settings.baseline_weight,
            discount_rate=settings.discount_rate,
            technical_constraints=settings.technical_constraints,
            curve_rule="latest" if settings.curve_rule == "latest" else "smallest",
            past_works=past,
            rules=(
                *rules.spend_rules(tables["spend_limits"], catalogue, roads, years),
                *rules.target_rules(tables["targets"], roads, years),
                *aims.pooled_budget(settings, len(roads), len(years)),
            ),
            risk=Risk(settings.risk_weight, settings.risk_tail),
            pace=pace,
            carry_over=settings.carry_over,
            change_share=settings.change_cost_share,
            aim=aim,
            importance=aims.importance(roads),
        )

    def wear(self, ages: int) -> tuple[Ints, Floats, Floats | None]:
        """`Problem.family`, `deterioration_rates` and `pace`. The curves are kept to be stored."""
        by_age, by_condition = self.tables["deterioration"], self.tables["wear_curves"]
        unused = by_age if self.settings.curve_rule == "condition" else by_condition
        if len(unused):
            wrong = f"{unused.place()} is not used, since curve_rule is {self.settings.curve_rule}."
            self.findings.problem("unused_table", wrong, "To use it, change that setting.")
        if unused is by_condition:
            losses = self.loader.profile.yearly_loss
            family, rates, rows = make_rates(
                by_age, self.loader.treatments, self.roads, ages, losses, self.findings
            )
            self.curves = {"deterioration": rows}
            return family, rates, None
        if not len(by_condition):
            self.findings.routine(
                f"Wear follows the curves of {self.loader.profile.origin}. {command('calibrate')} "
                "fits them to your surveys."
            )
        profile = (
            self.loader.profile if "wear_curves" in self.loader.profile.tables else built_in("city")
        )
        curves = with_profile(by_condition, profile)
        self.curves = {"wear_curves": curves.frame}
        family, pace = make_pace(curves, self.roads)
        return family, protection(self.loader.treatments, len(pace), ages), pace

    def _note_prices(self, unsuited: Flags) -> None:
        """Say so where a treatment that some section may get still has a built-in price."""
        rough = ~unsuited[:, : len(self.loader.built_in_price)] & self.loader.built_in_price
        for members, k, cell in self.loader.decision_tree.placed(self.catalogue):
            rough[members, k : k + 1] &= bool(np.isnan(cell.unit_cost))
        self.rough_prices = bool(rough.any()) and not len(self.tables["section_costs"])
        if self.rough_prices:
            self.findings.routine(
                "Built-in prices are used where you gave none: rough all-in US figures of "
                f"{self.loader.profile.prices_of}. Scale them by one that you know, as "
                f"{option('settings', 'known_price=6=45/yd2')}, or replace them in the file that "
                f"{command('init')} writes.",
                "prices are built-in, rough US figures",
            )
        if self.rough_prices and self.settings.soft_costs:
            wrong = "soft_costs is added to built-in prices, which have such costs in them already."
            self.findings.problem("soft_costs", wrong, "Give your own prices, or set it to 0.")

    def _note_assumptions(self, waiting: Ints) -> None:
        notes, settings = self.findings.notes, self.settings
        currency = settings.currency
        in_dollars = [
            key
            for key in MONEY_SETTINGS
            if getattr(settings, key) == SETTINGS[key].default and settings.objective == "cost"
        ]
        in_dollars += ["the prices"] * self.rough_prices
        if currency.upper() not in ("USD", "$", "US$") and in_dollars:
            self.findings.problem(
                "currency",
                f"The currency is {currency}, but the defaults of {some(in_dollars)} are in US "
                "dollars.",
                f"They are not converted. Set them in {currency}.",
            )
        if "discount_rate" not in self.loader.given:
            self.findings.routine(f"Costs are discounted by {settings.discount_rate:.0%} a year.")
        if waiting.any():
            span = " to ".join(map(str, dict.fromkeys([waiting[waiting > 0].min(), waiting.max()])))
            notes.append(
                f"{np.count_nonzero(waiting):,} sections were aged by {span} "
                f"year{'' if span == '1' else 's'}, to the start of {self.tree.first_year}."
            )

    def _aged_sections(self, problem: Problem, aged: np.ndarray) -> pd.DataFrame:
        """The sections as they stand at the plan's start, marked so that they age only once."""
        sections, rows = self.loader.network.sections.copy(), self.roads.rows[aged]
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
