"""The council's questions: comparison, sensitivity, budget needs and the stress test."""

from __future__ import annotations

from ..layers.results import ResultLayer
from .base import EngineAlgorithm, Figure
from .finished_plan import PLAN
from .network import FIELDS, INPUT, JOIN
from .options import Choice, Count, Option, Switch
from .rules import MAP_RULES, MONEY, PROFILE, SEARCH, SETTINGS, TABLES

FINDINGS = ResultLayer("findings", "Findings")
STRATEGIES = {
    "stochastic": "the plan",
    "deterministic": "planning for the announced budget",
    "benefit_cost": "benefit/cost ranking",
    "worst_first": "worst first",
    "do_nothing": "doing nothing",
}

LIFETIME = Count(
    "LIFETIME",
    "Also play each strategy forward for so many years, as 30",
    "Each plans, does the first year's work and plans again. The result says how much more money "
    "each needs to match the plan. It takes some minutes.",
    "--lifetime=",
)
SEED = Count(
    "SEED",
    "Seed for surprises over those years",
    "With any number here, real wear and surveys differ from what the planners believe.",
    "--seed=",
    advanced=True,
    least=0,
)


class CompareStrategies(EngineAlgorithm):
    key = "compare"
    title = "Compare strategies"
    group_key = "analyse"
    explanation = """
        Sets PaveMR's plan beside the usual ways of choosing work, on the same network and budgets.

        The rivals are a plan for the announced budget, made again as each cut arrives;
        benefit/cost ranking; worst first; and doing nothing. All are costed in the same way.
        With a number of years to play forward, ranking by cost-effectiveness joins them.

        The parameters are those of Plan works. The Road network layer of a finished plan
        brings that plan's budgets and rules with it.
    """
    options = (
        INPUT,
        *MONEY,
        PROFILE,
        LIFETIME,
        SEED,
        *FIELDS,
        *JOIN,
        *SETTINGS,
        *MAP_RULES,
        *TABLES,
        *SEARCH,
    )
    output_label = "Comparison"
    layers = (
        FINDINGS,
        ResultLayer("lifetime", "Strategies over the lifetime"),
        ResultLayer("strategies", "Strategies compared"),
    )
    figures = (
        *(
            Figure(f"{key.upper()}_COST", f"Expected cost of {words}", f"{key}.expected_cost")
            for key, words in STRATEGIES.items()
        ),
        Figure(
            "EXTRA_BUDGET_SHARE",
            "More money with which cost-effectiveness ranking matches the plan",
            "cost_effectiveness.extra_budget_share",
        ),
    )


class Sensitivity(EngineAlgorithm):
    key = "sensitivity"
    title = "Sensitivity"
    group_key = "analyse"
    explanation = """
        Shows how the plan and its cost answer to the change cost, to budget cuts and to the
        treatments' triggers.

        It plans many times over, so it takes longer than Plan works. The result's file also lists,
        section by section, where the plan differs between scenarios.
    """
    options = (
        INPUT,
        *MONEY,
        Option(
            "CHANGE_COSTS",
            "Change costs to try, as 0,1k,10k",
            "Left empty, a range is chosen that shows where the plan stops changing.",
            "--change-costs=",
        ),
        Choice(
            "ONLY",
            "Run only this part",
            "The change cost sweep, the cost tables, or with and without technical constraints.",
            "--only=",
            choices=("change-cost", "costs", "constraints"),
        ),
        PROFILE,
        *FIELDS,
        *JOIN,
        *SETTINGS,
        *MAP_RULES,
        *TABLES,
        *SEARCH,
    )
    output_label = "Sensitivity"
    layers = (
        ResultLayer("change_cost", "Cost against change cost"),
        FINDINGS,
        ResultLayer("scenarios", "Cost by scenario"),
        ResultLayer("technical_constraints", "With and without triggers"),
    )
    figures = (
        Figure("KNEE", "Change cost at the curve's knee", "knee"),
        Figure("PLATEAU", "Change cost past which the plan stops changing", "plateau"),
    )


class BudgetNeeds(EngineAlgorithm):
    key = "needs"
    title = "Budget needs"
    group_key = "analyse"
    explanation = """
        Shows the condition and backlog that each yearly budget buys, and finds the least budget
        that meets a target.

        With no target, it finds the budget that holds today's mean condition.
    """
    options = (
        INPUT,
        Option(
            "TARGET",
            "Mean condition to reach, as 75",
            "On the scale of your survey. Leave empty to hold today's.",
            "--target=",
        ),
        Option(
            "TARGET_POOR",
            "Most area in poor condition, as 10%",
            "Leave empty for no such target.",
            "--target-poor=",
        ),
        Count(
            "TARGET_YEAR",
            "Meet the target from the year",
            "Left empty, the last year; or every year, to hold today's condition.",
            "--by=",
            least=1900,
        ),
        Option(
            "LEVELS",
            "Yearly budgets to try, as 1M,2M,4M",
            "Left empty, from nothing to three times the budget.",
            "--levels=",
        ),
        *MONEY,
        PROFILE,
        *FIELDS,
        *JOIN,
        *SETTINGS,
        *MAP_RULES,
        *TABLES,
        *SEARCH,
    )
    output_label = "Budget needs"
    layers = (ResultLayer("budget_levels", "What each budget buys"), FINDINGS)
    figures = (Figure("LEAST_BUDGET", "Least yearly budget found", "least_budget"),)


class StressTest(EngineAlgorithm):
    key = "stress"
    title = "Stress test"
    group_key = "analyse"
    explanation = """
        Replays a finished plan with faster or slower wear and traffic growth.

        The works stay as planned. For each case it gives the cost, the condition at the end, and
        how many sections would need another look.
    """
    options = (
        PLAN,
        Option(
            "WEAR",
            "Factors on wear, as 0.75,1.25,1.5",
            "Each multiplies all deterioration. Left empty, those three are tried.",
            "--wear=",
        ),
        Option(
            "TRAFFIC_GROWTH",
            "Extra traffic growth, as -2%,2%",
            "Yearly, on top of the plan's own. Left empty, those two are tried.",
            "--traffic-growth=",
        ),
        Switch(
            "REPLAN",
            "Also plan each case afresh",
            "Shows what knowing the case beforehand would have saved. It takes longer.",
            "--replan",
        ),
        *SEARCH,
    )
    output_label = "Stress test"
    layers = (FINDINGS, ResultLayer("stress", "Stress test"))
    figures = (Figure("WORST_COST", "Expected cost in the worst case", "worst_expected_cost"),)
