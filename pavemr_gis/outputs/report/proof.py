"""The gap in plain words. Limits are rounded up, so that each stays true."""

from pavemr_gis.model.money import rounded_up

from .facts import Facts
from .wording import listed, percent

EARLY_STOPS = {
    "time_limit": "The search was ended by its time limit.",
    "interrupted": "The search was stopped by hand.",
}
_SAME = "with the same budgets, rules and assumptions"


def verdict(facts: Facts) -> str:
    plan = facts.plan
    if plan.gap is None or plan.gap_money is None:
        return (
            "This plan keeps every budget and rule, but nothing is proved about how near it is to "
            "the best possible."
        )
    same = _SAME.replace("same", "same projects,") if facts.tables.programme else _SAME
    if plan.status == "optimal":
        return f"It is proved that no plan {same} does better than this one."
    money, share = facts.words.money(rounded_up(plan.gap_money)), percent(rounded_up(plan.gap))
    of_spend = facts.tables.summary["gap_share_of_spend"]
    size = f"{share} of its score"
    if isinstance(of_spend, float):
        size += f" and {percent(rounded_up(of_spend))} of its spending on works"
    more = f"more than {money}" if facts.in_money else f"more than {money} of budget would buy"
    return f"It is proved that no plan {same} can do better than this one by {more}: {size}."


def explanation(facts: Facts) -> list[str]:
    plan = facts.plan
    text = []
    if plan.gap_money and plan.status != "optimal":
        stop = EARLY_STOPS.get(plan.stop_reason, "")
        longer = " A longer search might narrow it." if plan.status == "feasible" else ""
        text.append(
            "That margin is called the gap. It is a limit, not a known loss: a better plan may or "
            f"may not exist. {stop}{longer}".strip()
        )
    if plan.gap is not None and facts.tables.programme:
        text.append(
            "The proof is against the best plan for these projects. Another grouping of the "
            "sections, or none, could do better."
        )
    text.append(_score(facts))
    text.append(
        "Every work was replayed year by year and checked against the budgets and rules, in every "
        "scenario. This tests the plan, not the data: if real prices, traffic or wear differ from "
        "the assumptions, so will the results, and perhaps by far more than any gap."
    )
    return text


def _score(facts: Facts) -> str:
    problem, money = facts.problem, facts.words.money
    if not facts.in_money:
        return (
            "Plans are judged on the condition of the roads, in the plan's years and after them. "
            "The score counts every shortfall from new condition, at what it costs to buy "
            f"condition with this budget. This plan's is {money(facts.plan.objective)}. It serves "
            "to rank plans, lower being better; it is not a sum that anyone pays."
        )
    expected = money(facts.plan.outcome.expected_cost)
    lead = (
        "Plans are judged on their total cost: the works, road users' costs, and the value that "
        "the roads have lost to wear by the end."
    )
    if problem.tree.n_scenarios == 1:
        return f"{lead} This plan's total, which is its score, is {expected}. Lower is better."
    extras = {
        "extra weight on the announced plan": problem.baseline_weight,
        "a charge for each change of plan": problem.change_cost or problem.change_share,
        "extra weight on the dearest scenarios": problem.risk.weight,
    }
    lead += f" Averaged over the budget scenarios, this plan's total is {expected}."
    if not (added := listed([extra for extra, size in extras.items() if size])):
        return f"{lead} That is its score. Lower is better."
    return (
        f"{lead} Its score, {money(facts.plan.objective)}, also has {added}. The score serves to "
        "rank plans, lower being better; it is not a sum that anyone pays."
    )
