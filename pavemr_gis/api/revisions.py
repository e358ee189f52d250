"""A finished plan revised: amended, consolidated, or fitted to the budget that came."""

from collections.abc import Sequence
from typing import Unpack

from pavemr_gis.inputs.amounts import read_money
from pavemr_gis.inputs.streets import streets_of
from pavemr_gis.inputs.wording import about
from pavemr_gis.model import Progress, silent
from pavemr_gis.planfile import PlanSource, open_plan
from pavemr_gis.planfile.selection import Amounts, budgets_so_far
from pavemr_gis.remedies import option
from pavemr_gis.revise import amendment, consolidation, recourse
from pavemr_gis.revise.amendment import Work
from pavemr_gis.revise.revised import RevisedPlan

from .options import SearchOptions, split_options
from .signatures import public


@public
def amend(
    plan: PlanSource,
    *,
    pin: Sequence[Work] = (),
    forbid: Sequence[Work] = (),
    release: Sequence[str] = (),
    progress: Progress = silent,
    **search: Unpack[SearchOptions],
) -> RevisedPlan:
    """Plan again, with more commitments and forbidden works.

    `pin` and `forbid` list works as (section, year, treatment). A pin of treatment None is for no
    work. In `forbid`, None is every year or every treatment. Either replaces a commitment that
    contradicts it. `release` first drops the pins and bans of those sections. A project's name
    stands for all its sections.
    """
    options = split_options(search)[1]
    return amendment.amend(open_plan(plan, progress), pin, forbid, release, options, progress)


@public
def consolidate(
    plan: PlanSource,
    mobilisation_cost: str | float,
    *,
    tolerance: str | float | None = None,
    progress: Progress = silent,
) -> RevisedPlan:
    """Fill holes and move lone works where that saves more in mobilisation than it costs.

    `mobilisation_cost` is for one package. The result keeps every rule in every scenario, and its
    gap is against the bound that was proved for `plan`.
    """
    with about(option("mobilisation_cost")):
        price = read_money(mobilisation_cost)
    result = open_plan(plan, progress)
    streets = streets_of(result.data.network.sections, tolerance)
    return consolidation.consolidate(result, streets, price, progress)


@public
def replan(
    plan: PlanSource,
    budget: Amounts,
    *,
    year: int | None = None,
    scenario: int | None = None,
    progress: Progress = silent,
    **search: Unpack[SearchOptions],
) -> RevisedPlan:
    """The plan for the budgets that came, each departure from the announced one at its cost.

    `budget` has an amount for each year so far; or, with `year`, for the last of them, the earlier
    being those of `scenario`. Where they match a scenario, the plan is returned as it is, and the
    summary names that scenario.
    """
    options, result = split_options(search)[1], open_plan(plan, progress)
    amounts = budgets_so_far(result.plan.problem.tree, budget, year, scenario)
    return recourse.replan(result, amounts, options, progress)
