"""The council's questions: comparisons, sensitivity, budget needs and stress tests."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from pavemr_gis import analysis
from pavemr_gis.analysis.answer import Figure
from pavemr_gis.analysis.study import PARTS
from pavemr_gis.inputs import amounts, scales
from pavemr_gis.inputs.assembly import Assembly
from pavemr_gis.inputs.data import PlanningData
from pavemr_gis.inputs.loading import Loader
from pavemr_gis.inputs.table import read_condition
from pavemr_gis.inputs.wording import about
from pavemr_gis.model import InputError, Progress, silent
from pavemr_gis.outputs.files import FilePath, check_output
from pavemr_gis.outputs.tables_file import SUFFIXES, write_tables
from pavemr_gis.planfile import PlanSource, open_plan
from pavemr_gis.remedies import option
from pavemr_gis.solve import SolveOptions
from pavemr_gis.solve.ranking.effectiveness import LIFE, oldest_age

from .options import PlanOptions, SearchOptions, split_options
from .planning import NetworkSource, read_inputs
from .signatures import public

Numbers = str | float | Sequence[str | float]
"""A number, a list of them, or text that lists them with commas."""
# Published prices of an overlay, as factors on the built-in one. docs/analyses.md has the sources.
PRICE_RANGE, PAPER_PRICE_RANGE = (0.4, 2.0), (1.0, 4.0)


@dataclass(frozen=True, eq=False, repr=False)
class AnalysisResult:
    """An analysis' tables, figures and findings. `result["name"]` is a table."""

    data: PlanningData
    tables: dict[str, pd.DataFrame]
    """By name, the main one first. docs/analyses.md describes the columns."""
    summary: dict[str, Figure]
    findings: tuple[str, ...]
    """What the figures say, in plain sentences."""

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.tables[name]

    def __repr__(self) -> str:
        return "\n".join([f"AnalysisResult(tables={list(self.tables)})", *self.findings])

    @property
    def input_files(self) -> tuple[Path, ...]:
        """What `write` refuses to replace."""
        return self.data.input_files

    @property
    def scale(self) -> scales.Scale:
        """The scale of the columns `condition` and `worst_condition`."""
        return self.data.settings.scale

    def write(self, path: FilePath, *, overwrite: bool = False) -> Path:
        """Write every table to a .gpkg or .xlsx file, or the main one to a .csv file."""
        path = check_output(path, overwrite=overwrite, inputs=self.input_files, suffixes=SUFFIXES)
        summary = pd.Series(self.summary, dtype=object).rename_axis("key").reset_index(name="value")
        if path.suffix.lower() == ".gpkg":
            summary = summary.astype("string")
        words = {
            "summary": summary,
            "findings": pd.DataFrame({"finding": self.findings}, dtype="string"),
            "notes": pd.DataFrame({"note": self.data.network.notes}, dtype="string"),
            "problems": self.data.network.problems,
        }
        write_tables(path, self.tables | words, overwrite=overwrite)
        return path


@public
def compare(
    source: NetworkSource,
    *,
    lifetime: int | None = None,
    seed: int | None = None,
    progress: Progress = silent,
    **options: Unpack[PlanOptions],
) -> AnalysisResult:
    """Set the stochastic plan beside the deterministic plan, ranking rules and doing nothing.

    `source` and the options are those of `plan`. The time limit is shared among all the solves.
    `lifetime` also plays each strategy forward for so many years, planning again in each, and
    finds the money with which it matches the plan. With a `seed`, real wear and surveys then
    differ from what the planners believe.
    """
    asked = analysis.Lifetime.if_asked(lifetime, seed)
    reading, search = split_options(options)
    data = read_inputs(source, reading, progress, for_milp=search.wants_milp)
    return _result(data, comparison(data, search, asked, progress))


def comparison(
    data: PlanningData, search: SolveOptions, lifetime: analysis.Lifetime | None, progress: Progress
) -> analysis.Answer:
    """`analysis.compare`, with curves that reach as far as a lifetime run needs them."""
    problem = data.problem
    if lifetime is not None:
        ages = oldest_age(problem) + problem.tree.n_years + lifetime.years + LIFE
        _, rates, _ = Assembly(Loader(data.network, {}, need_budget=False)).wear(ages)
        problem = replace(problem, deterioration_rates=rates)
    return analysis.compare(problem, search, lifetime=lifetime, progress=progress, **gauge(data))


def gauge(data: PlanningData) -> dict[str, Any]:
    """The keywords that tell an analysis how the agency measures condition."""
    return {"poor_below": data.settings.poor_below, "scale": data.settings.scale}


def price_range(data: PlanningData) -> tuple[float, float] | None:
    """The factors between which agencies' prices lie, where the built-in ones are used."""
    if not data.rough_prices:
        return None
    return PAPER_PRICE_RANGE if data.settings.profile == "paper" else PRICE_RANGE


@public
def sensitivity(
    source: NetworkSource,
    *,
    change_costs: Numbers | None = None,
    only: str | Sequence[str] | None = None,
    progress: Progress = silent,
    **options: Unpack[PlanOptions],
) -> AnalysisResult:
    """The objective against the change cost, the cost tables, and the technical constraints.

    `change_costs` are the points to try; by default a range that finds the knee and the plateau.
    `only` names some of `change-cost`, `costs` and `constraints`.
    """
    values = _numbers("change_costs", change_costs, amounts.read_money)
    parts = [only] if isinstance(only, str) else only or PARTS
    reading, search = split_options(options)
    data = read_inputs(source, reading, progress, for_milp=search.wants_milp)
    answer = analysis.sensitivity(
        data.problem, search, change_costs=values, parts=parts, progress=progress
    )
    return _result(data, answer)


@public
def needs(
    source: NetworkSource,
    *,
    levels: Numbers | None = None,
    target: str | float | None = None,
    target_poor: str | float | None = None,
    by: int | None = None,
    progress: Progress = silent,
    **options: Unpack[PlanOptions],
) -> AnalysisResult:
    """Condition and backlog at yearly budget `levels`, and the least budget that meets a target.

    `target` is a mean condition, or `hold` for today's; `target_poor` is the greatest share of
    the area in poor condition. They must be met in the year `by` and after: by default the last
    year, but every year for `hold`, which is also the aim where no target is given.
    """
    budgets = _numbers("levels", levels, amounts.read_money)
    with about(option("target_poor")):
        poor_share = None if target_poor is None else amounts.read_share(target_poor)
    reading, search = split_options(options)
    data = read_inputs(source, reading, progress, for_milp=search.wants_milp, need_budget=False)
    problem, scale = data.problem, data.settings.scale
    if str(target).strip().lower() == "hold" or (target is None and poor_share is None):
        aim = analysis.Target.holding(problem, poor_share, by)
    else:
        with about(option("target")):
            mean = None if target is None else read_condition(target, scale)
        aim = analysis.Target(mean, poor_share, by)
    answer = analysis.needs(
        problem,
        search,
        levels=budgets,
        target=aim,
        price_range=price_range(data),
        progress=progress,
        **gauge(data),
    )
    return _result(data, answer)


@public
def stress(
    plan: PlanSource,
    *,
    wear: Numbers | None = None,
    traffic_growth: Numbers | None = None,
    replan: bool = False,
    progress: Progress = silent,
    **options: Unpack[SearchOptions],
) -> AnalysisResult:
    """Replay a finished plan with its losses times `wear`, and with other `traffic_growth`.

    `replan` also plans each case afresh; the options are then those of the search.
    """
    search = split_options(options)[1]
    factors = _numbers("wear", wear, amounts.read_rate)
    rates = _numbers("traffic_growth", traffic_growth, amounts.read_rate)
    result = open_plan(plan, progress)
    answer = analysis.stress(
        result.plan,
        search,
        wear=factors,
        traffic_growth=rates,
        replan=replan,
        progress=progress,
        **gauge(result.data),
    )
    return _result(result.data, answer)


def _numbers(
    keyword: str, given: Numbers | None, read: Callable[[Any], float]
) -> list[float] | None:
    if given is None:
        return None
    with about(option(keyword)):
        if isinstance(given, str):
            if ";" not in given and re.search(r",0\d", given):
                raise InputError(
                    f"the commas in '{given}' could part thousands or values. Write 2.5M,3M, or "
                    "put a semicolon between values."
                )
            given = given.split(";" if ";" in given else ",")
        values = [read(part) for part in ([given] if isinstance(given, int | float) else given)]
        if not values:
            raise InputError("the list is empty. Give a value, or leave it out.")
    return values


def _result(data: PlanningData, answer: analysis.Answer) -> AnalysisResult:
    about_it = {"currency": data.settings.currency, "condition_scale": data.settings.scale.key}
    return AnalysisResult(data, answer.tables, answer.summary | about_it, answer.findings)
