"""The report for a council."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from pavemr_gis import analysis
from pavemr_gis.analysis import Answer, Lifetime
from pavemr_gis.model import InputError, Progress, silent
from pavemr_gis.outputs.files import FilePath, check_output, whole_files
from pavemr_gis.outputs.report.facts import Facts
from pavemr_gis.outputs.report.page import page
from pavemr_gis.outputs.report.work_list import sheets
from pavemr_gis.outputs.tables_file import write_tables
from pavemr_gis.planfile import PlanSource, files_of, open_plan
from pavemr_gis.planfile.reading import stored_columns, was_edited
from pavemr_gis.planfile.result import PlanResult
from pavemr_gis.remedies import option
from pavemr_gis.revise.grouping_cost import grouping_cost
from pavemr_gis.solve import DEFAULT_GAP, SolveOptions

from .analyses import comparison, gauge, price_range
from .options import split_options
from .signatures import public

ANALYSES = ("compare", "needs", "stress", "sensitivity", "grouping")
_EXPLAINED = ("certainty", "reason")


@dataclass(frozen=True)
class ReportFiles:
    """What `report` wrote."""

    page: Path
    workbook: Path | None
    analyses: tuple[str, ...]
    """Those that the page shows."""


@public
def report(
    plan: PlanSource,
    output: FilePath,
    *,
    title: str | None = None,
    include: str | Sequence[str] = (),
    lifetime: int | None = None,
    seed: int | None = None,
    excel: FilePath | bool = True,
    gap: float | None = None,
    time_limit: float | None = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> ReportFiles:
    """Write a plan as one self-contained HTML page, and its work list as an Excel workbook.

    `title` is its heading.
    `excel` is the workbook's path, True for `NAME-works.xlsx` beside `NAME.html`, or False for
    none. `include` names analyses to run on the plan's own inputs and show: `compare`, `needs`,
    `stress`, `sensitivity`, `grouping` or `all`. `gap` and `time_limit` govern their searches;
    without `include`, nothing is solved. `lifetime` and `seed` are those of `compare`, and
    include it.
    """
    asked = Lifetime.if_asked(lifetime, seed)
    wanted = tuple(dict.fromkeys(("compare",) * bool(asked) + _wanted(include)))
    _, search = split_options({"gap": gap, "time_limit": time_limit})
    inputs = files_of(plan)
    path = check_output(output, overwrite=overwrite, inputs=inputs, suffixes=[".html", ".htm"])
    workbook = None
    if excel is not False:
        named = path.with_name(f"{path.stem}-works.xlsx") if excel is True else excel
        workbook = check_output(named, overwrite=overwrite, inputs=inputs, suffixes=[".xlsx"])

    facts = _facts(open_plan(plan, progress))
    if not facts.tables.programme:
        wanted = tuple(name for name in wanted if name != "grouping" or name in str(include))
    answers = _answers(facts, wanted, asked, search, progress)
    progress("Writing the report", None)
    limited = time_limit is not None or search.target_gap > DEFAULT_GAP
    hurried = limited and bool(set(wanted) - {"stress"})
    text = page(
        facts, answers, title=title, workbook=workbook.name if workbook else None, hurried=hurried
    )
    with whole_files([path, workbook] if workbook else [path], overwrite=overwrite) as drafts:
        drafts[0].write_text(text, encoding="utf-8", errors="replace")
        if workbook:
            progress("Writing the work list", None)
            write_tables(drafts[1], sheets(facts), overwrite=False)
    return ReportFiles(path, workbook, wanted)


def _wanted(include: str | Sequence[str]) -> tuple[str, ...]:
    given = include if isinstance(include, str) else ",".join(include)
    names = set(given.lower().replace(",", " ").split())
    if unknown := sorted(names - {*ANALYSES, "all"}):
        raise InputError(
            f"{option('include')}: there is no analysis '{unknown[0]}'. Choose from "
            f"{', '.join(ANALYSES)} or all. The report runs them itself, so it takes no file."
        )
    return tuple(name for name in ANALYSES if names & {name, "all"})


def _facts(result: PlanResult) -> Facts:
    """A file's reasons are taken as they stand, since working them out again needs the solver."""
    if result.path is None:
        return Facts(result.tables)
    problem = result.plan.problem
    reasons = stored_columns(result.path, _EXPLAINED).reindex(problem.section_ids)
    tables = replace(result.tables, explain=lambda _: reasons.reset_index(drop=True))
    return Facts(tables, edited=was_edited(result.path, problem))


def _answers(
    facts: Facts,
    wanted: tuple[str, ...],
    lifetime: Lifetime | None,
    search: SolveOptions,
    progress: Progress,
) -> dict[str, Answer]:
    """Run the analyses, which share the time limit and the progress bar equally."""
    if search.time_limit is not None and (searches := set(wanted) - {"stress"}):
        search = replace(search, time_limit=search.time_limit / len(searches))
    answers = {}
    for finished, name in enumerate(wanted):

        def step(message: str, done: float | None, finished: int = finished) -> None:
            progress(message, (finished + (done or 0.0)) / len(wanted))

        answers[name] = _answer(facts, name, lifetime, search, step)
    return answers


def _answer(
    facts: Facts, name: str, lifetime: Lifetime | None, search: SolveOptions, progress: Progress
) -> Answer:
    problem, data = facts.problem, facts.tables.data
    if name == "compare":
        return comparison(data, search, lifetime, progress)
    if name == "needs":
        rough = price_range(data)
        return analysis.needs(problem, search, price_range=rough, progress=progress, **gauge(data))
    if name == "stress":
        return analysis.stress(facts.plan, search, progress=progress, **gauge(data))
    if name == "grouping" and facts.tables.programme:
        return grouping_cost(data, facts.plan, search, progress)
    if name == "grouping":
        return Answer({}, findings=("Nothing: this plan was made section by section.",))
    if problem.tree.n_scenarios == 1:
        return Answer({}, findings=("The budget is certain, so the plan never has to change.",))
    return analysis.sensitivity(problem, search, parts=["change-cost"], progress=progress)
