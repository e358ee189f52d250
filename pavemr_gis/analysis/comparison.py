"""The stochastic plan beside its rivals, all costed by the same replay."""

from collections.abc import Iterator

import pandas as pd

from pavemr_gis.inputs.scales import Scale
from pavemr_gis.model import POOR, Outcome, Plan, Problem, Progress, replay, short_money, silent
from pavemr_gis.solve import SolveOptions, ranking

from .answer import INDEX, STRATEGY_NAMES, Answer, Figure, is_money, percent, reading, share
from .deterministic import replanned, with_certain_budgets
from .hedging import hedging_findings, value_of_foresight, value_of_hedging, within_gap
from .lifetime import Lifetime, over_lifetime
from .network import expected_spend, final_backlog, final_condition, money_per_point, scenario_table
from .runner import Runner
from .savings import mostly, saving_parts


def compare(
    problem: Problem,
    options: SolveOptions | None = None,
    *,
    lifetime: Lifetime | None = None,
    poor_below: float = POOR,
    scale: Scale = INDEX,
    progress: Progress = silent,
) -> Answer:
    """The tables `strategies`, `scenario_costs` and `saving_parts`, and what hedging is worth.

    `lifetime` adds ranking by cost-effectiveness, and the tables of `over_lifetime`.
    """
    tree = problem.tree
    work = tree.n_nodes + 2 * tree.n_scenarios * tree.n_years + (lifetime.work if lifetime else 0)
    runner = Runner(options, progress, work)
    rankings = {
        "benefit_cost": ranking.benefit_cost,
        **({"cost_effectiveness": ranking.cost_effectiveness} if lifetime else {}),
        "worst_first": ranking.worst_first,
        "do_nothing": ranking.do_nothing,
    }
    ranked = {k: rank(problem, runner.during(STRATEGY_NAMES[k])) for k, rank in rankings.items()}
    plan, benchmark = _optimised(problem, list(ranked.values()), runner)
    outcomes = {"stochastic": plan.outcome, "deterministic": benchmark, **ranked}
    rows = {key: _row(key, outcome, plan, poor_below, scale) for key, outcome in outcomes.items()}
    summary: dict[str, Figure] = {
        "status": plan.status,
        "bound": plan.bound,
        "gap": plan.gap,
        "gap_money": plan.gap_money,
        **value_of_hedging(plan, benchmark),
        **value_of_foresight(plan, runner),
    }
    costs = {key: outcome.scenario_cost for key, outcome in outcomes.items()}
    tables = {
        "strategies": pd.DataFrame(list(rows.values())),
        "scenario_costs": scenario_table(tree, **costs),
        "saving_parts": saving_parts(outcomes),
    }
    findings = (*_findings(plan, outcomes, tables, scale), *hedging_findings(plan, summary))
    answer = Answer(tables, summary, findings)
    if lifetime is None:
        return answer
    return _with_lifetime(answer, over_lifetime(problem, lifetime, runner, poor_below, scale))


def _with_lifetime(answer: Answer, lifetime: Answer) -> Answer:
    """Budgets are certain over those years, so the deterministic plan fares as the plan does."""
    table, found = answer.tables["strategies"], lifetime.tables["lifetime"].set_index("strategy")
    keys = table["strategy"].replace("deterministic", "stochastic")
    for column in ("lifetime_mean_condition", "lifetime_condition", "extra_budget_share"):
        table[column] = keys.map(found[column])
    return answer | lifetime


def _optimised(problem: Problem, ranked: list[Outcome], runner: Runner) -> tuple[Plan, Outcome]:
    """The stochastic plan, which starts from the best valid rival, and the deterministic rival."""
    if problem.tree.n_scenarios == 1:
        plan = runner.solve(problem, "Planning", _start(ranked), ranked)
        return plan, plan.outcome
    certain = with_certain_budgets(problem, problem.tree.budgets[0])
    known = [replay(certain, outcome.choices[:, problem.tree.node[0]]) for outcome in ranked]
    first = runner.solve(certain, "Planning for the announced budgets", _start(known), known)
    benchmarks = [replanned(problem, first, runner), *ranked]
    return runner.solve(
        problem, "Planning for every scenario", _start(benchmarks), benchmarks
    ), benchmarks[0]


def _start(outcomes: list[Outcome]) -> Plan | None:
    valid = [outcome for outcome in outcomes if not outcome.violations]
    return Plan(min(valid, key=lambda outcome: outcome.objective), "ranking") if valid else None


def _row(
    key: str, outcome: Outcome, plan: Plan, poor_below: float, scale: Scale
) -> dict[str, Figure]:
    extra = outcome.expected_cost - plan.outcome.expected_cost
    probability = plan.problem.tree.probability
    return {
        "strategy": key,
        "name": STRATEGY_NAMES[key],
        "objective": outcome.objective,
        "expected_cost": outcome.expected_cost,
        "extra_objective": outcome.objective - plan.objective,
        "extra_cost": extra,
        "extra_cost_share": share(extra, outcome.expected_cost),
        "within_gap": within_gap(outcome, plan),
        "expected_change_cost": float(probability @ outcome.scenario_change_cost),
        "worst_cost": float(outcome.scenario_cost.max()),
        "expected_spend": expected_spend(outcome),
        **final_condition(outcome, poor_below, scale),
        "backlog": final_backlog(outcome, poor_below),
        "valid": not outcome.violations,
        "broken_rules": _first_few(outcome.violations),
    }


def _first_few(violations: tuple[str, ...], most: int = 3) -> str | None:
    more = f"; and {len(violations) - most:,} more" if len(violations) > most else ""
    return "; ".join(violations[:most]) + more or None


def _findings(
    plan: Plan, outcomes: dict[str, Outcome], tables: dict[str, pd.DataFrame], scale: Scale
) -> Iterator[str]:
    uncertain, rows = plan.problem.tree.n_scenarios > 1, tables["strategies"].set_index("strategy")
    ends = {key: reading(scale, value) for key, value in rows["condition"].items()}
    for key, outcome in outcomes.items():
        if key == "stochastic" or (key == "deterministic" and not uncertain):
            continue
        subject = "The deterministic plan" if key == "deterministic" else STRATEGY_NAMES[key]
        made_of = mostly(tables["saving_parts"], key)
        if outcome.violations:
            yield f"{subject} breaks your rules, so it is no fair match: {outcome.violations[0]}."
        elif within_gap(outcome, plan):
            yield f"{subject} {_as_good(outcome, plan)}"
        elif is_money(plan.problem):
            yield f"{subject} {_dearer(outcome, plan)} {made_of}".strip()
        else:
            behind = (outcome.objective - plan.objective) * money_per_point(plan.outcome)
            yield (
                f"{subject} ends at {ends[key]} against the plan's {ends['stochastic']}. Later "
                f"years included, it falls short by about {short_money(behind)} of works"
                f"{_of_spend(behind, plan)}. {made_of}"
            ).strip()


def _as_good(outcome: Outcome, plan: Plan) -> str:
    if outcome.objective == plan.objective:
        return "has the same objective as the stochastic plan."
    return (
        f"is {short_money(outcome.objective - plan.objective)} behind on the objective. That "
        f"is within the gap of {short_money(plan.gap_money or 0.0)}: count the two as equal."
    )


def _dearer(outcome: Outcome, plan: Plan) -> str:
    extra = outcome.expected_cost - plan.outcome.expected_cost
    if extra < 0:
        return (
            f"is expected to cost {short_money(-extra)} less, but is "
            f"{short_money(outcome.objective - plan.objective)} behind on the objective, which "
            "also counts changes of plan and any extra weight on the announced plan or on risk."
        )
    return (
        f"is expected to cost {short_money(extra)} more. The stochastic plan saves "
        f"{percent(share(extra, outcome.expected_cost))} of the total{_of_spend(extra, plan)}."
    )


def _of_spend(amount: float, plan: Plan) -> str:
    spend = expected_spend(plan.outcome)
    return f", or {percent(amount / spend)} of what the plan spends" if spend else ""
