"""Seeded synthetic problems, awkward on purpose, built straight on the model."""

from dataclasses import replace

import numpy as np

from pavemr_gis.model import (
    FREE,
    Aim,
    Catalogue,
    PastWorks,
    Problem,
    Risk,
    Rule,
    ScenarioTree,
    Treatment,
)
from pavemr_gis.valuation import valued

UNIT_COST = np.array([7.0, 6.0, 2.0, 4.0, 10.0, 20.0, 45.0, 90.0])
PACE = np.array([1.0, 0.9, 0.9, 0.8, 0.7, 0.6, 0.5, 0.45, 1.0])
GAINS = [
    (0.05, 0.03, 0.0, 0.05),
    (0.05, 0.1, 0.0, 0.02),
    (0.0, 0.2, 0.0, 0.0),
    (0.0, 0.2, 0.4, 0.0),
    (0.1, 0.3, 0.4, 0.2),
    (0.3, 0.6, 0.7, 0.6),
    (0.6, 0.9, 0.9, 0.9),
    (1.0, 1.0, 1.0, 1.0),
]
CATALOGUE = Catalogue(
    tuple(
        Treatment(
            str(k + 1),
            f"Treatment {k + 1}",
            gain,
            scales_with_distress=k < 2,
            no_dearer_than=("6", "7", "8") if k == 0 else (),
            resets_curve=k > 3,
        )
        for k, gain in enumerate(GAINS)
    ),
    (("2", "3"), ("2", "4"), ("2", "5")),
)


def random_problem(
    seed, sections=2, years=2, uncertain=None, budget=6.0, change_cost=2000.0, cheap=""
):
    """The paper's model. `budget` is per square metre; `cheap` lists codes sold at a twentieth."""
    rng = np.random.default_rng(seed)
    n, k = sections, len(GAINS)
    area = rng.uniform(800, 6000, n).round()
    level = rng.uniform(0.15, 0.9, (n, 1))
    sale = np.array([0.05 if code in cheap else 1.0 for code in CATALOGUE.codes])
    steps = 0.04 * PACE[:, None, None, None] * rng.uniform(0.5, 2, (2, k + 1, 10, 4, years + 6))
    steps[:, -1] = steps[:, -1, :1]
    running = (area * rng.uniform(10, 150, n))[:, None] * rng.uniform(0.9, 1.2, (n, years))
    bend = rng.uniform(1.05, 1.45, (n, years))
    low, high = np.full((n, k, 5), -np.inf), np.full((n, k, 5), np.inf)
    sound = rng.choice([0.3, 0.4, 0.5], n)
    high[:, 0, 4], low[:, 1:5, 4] = sound, sound[:, None]
    low[:, 2:5, 0] = rng.choice([0.3, 0.5], (n, 1))
    high[:, [2, 3, 4], [1, 2, 3]] = rng.choice([0.6, 0.8], (n, 3))
    high[:, 7, 4] = rng.choice([0.4, 0.6], n)
    budgets = [round(budget * area.sum() * 1.04**t) for t in range(years)]
    chances = [[0.15 + 0.05 * t] for t in range(years if uncertain is None else uncertain)]
    return Problem(
        section_ids=tuple(f"R{i + 1}" for i in range(n)),
        tree=ScenarioTree.from_cuts(2027, budgets, [0.4], chances),
        catalogue=CATALOGUE,
        condition=np.clip(level + rng.normal(0, 0.15, (n, 4)), 0, 1).round(1),
        area=area,
        family=rng.integers(0, 2, n),
        wear=rng.uniform(0.8, 1.3, n).round(2),
        untreated_age=np.zeros(n, dtype=int),
        deterioration_rates=steps.round(3),
        cost=(
            area[:, None, None] * UNIT_COST * sale * rng.uniform(0.8, 1.2, (n, years, k))
        ).round(),
        delay_cost=(running[:, :, None] * UNIT_COST * sale / 1500).round(),
        vehicle_cost=np.stack([1.5 * running, bend * running, running], axis=2).round(),
        critical_overall=rng.choice([0.5, 0.6], n),
        crash_cost=np.zeros((n, years)),
        asset_value=area * 60,
        trigger_low=low,
        trigger_high=high,
        forbidden=np.zeros((n, years, k), dtype=bool),
        committed=np.full((n, years), FREE),
        floor=np.full((n, years), -np.inf),
        stop_gap_below=np.full(n, -np.inf),
        weights=np.array([0.3, 0.2, 0.1, 0.4]),
        change_cost=change_cost,
    )


def _with_treatments(problem, changes):
    treatments = tuple(replace(t, **changes.get(t.code, {})) for t in problem.catalogue.treatments)
    return replace(problem, catalogue=replace(problem.catalogue, treatments=treatments))


def _with_rule(problem, measure, limit, at_least, sections=slice(None), **more):
    mask = np.zeros(problem.n_sections, dtype=bool)
    mask[sections] = True
    rules = tuple(
        Rule("the test area", measure, t, mask, limit, at_least, **more)
        for t in range(problem.tree.n_years)
    )
    return replace(problem, rules=problem.rules + rules)


def _with_entry(problem, name, index, value):
    array = np.array(getattr(problem, name))
    array[index] = value
    return replace(problem, **{name: array})


def _with_past(problem):
    past = PastWorks(np.array([0, 0]), np.array([5, 1]), np.array([3, 1]), np.full((2, 4), 4))
    aged = replace(problem, past_works=past, untreated_age=problem.untreated_age + 2)
    return _with_treatments(aged, {"2": {"repeat_after": 2}})


def _with_waits(problem):
    seals = tuple((code, 2) for code in "345")
    return _with_treatments(problem, {"4": {"waits": seals}, "6": {"waits": (*seals, ("7", 3))}})


def _with_seal_limit(problem):
    problem = _with_treatments(problem, {c: {"is_seal": True} for c in "2345"})
    return replace(problem, catalogue=replace(problem.catalogue, most_seals=1))


def _with_pace(problem):
    """So uneven that a better road can end the year below a worse one."""
    return replace(problem, pace=np.random.default_rng(4).uniform(0.2, 3.0, (2, 4, 21)))


def _for_life(problem):
    aim = Aim("condition", "continuation", inflation=0.02)
    return valued(replace(_with_pace(_with_waits(problem)), aim=aim, discount_rate=0.06))


def _with_total(problem, share, at_least, **more):
    everyone, last = np.ones(problem.n_sections, dtype=bool), problem.tree.n_years - 1
    total = Rule(
        "the network",
        "spend",
        last,
        everyone,
        share,
        at_least,
        of_budget=True,
        first_year=0,
        **more,
    )
    return replace(problem, rules=(*problem.rules, total))


def _in_pairs(problem):
    """The first section with the last, and so on inwards, with twice the money."""
    n, tree = problem.n_sections, problem.tree
    project = np.minimum(np.arange(n), np.arange(n)[::-1])
    return replace(problem, project=project, tree=replace(tree, budgets=2 * tree.budgets))


def _mean(problem):
    return float(np.average(problem.overall(problem.condition), weights=problem.area))


# The reference MILP refuses these by name.
BEYOND_THE_MILP = ("continuation", "life", "pace", "seal_limit", "project", "life_in_projects")
# Everything beyond the paper's model, each as a change to a problem. Some leave no valid plan.
EXTENSIONS = {
    "plain": lambda p: p,
    "no_technical_constraints": lambda p: replace(p, technical_constraints=False),
    "discount": lambda p: replace(p, discount_rate=0.07, baseline_weight=0.3),
    "crash": lambda p: replace(p, crash_cost=p.crash_cost + 20 * p.area[:, None]),
    "latest_curve": lambda p: replace(p, curve_rule="latest"),
    "past_works": _with_past,
    "repeats": lambda p: _with_treatments(p, {c: {"repeat_after": 3} for c in "12345"}),
    "reset_to": lambda p: _with_treatments(p, {"5": {"reset_to": (0.0, 0.9, 0.9, 0.85)}}),
    "committed": lambda p: _with_entry(p, "committed", (0, -1), 4),
    "closed": lambda p: _with_entry(p, "committed", (0, 0), 0),
    "forbidden": lambda p: _with_entry(p, "forbidden", np.s_[:, 0, 1:4], True),
    "floor": lambda p: _with_entry(p, "floor", 0, p.overall(p.condition[0])),
    "stop_gap": lambda p: _with_entry(p, "stop_gap_below", slice(None), 0.45),
    "least_spend": lambda p: _with_rule(p, "spend", 0.15, True, np.s_[::2], of_budget=True),
    "most_spend": lambda p: _with_rule(p, "spend", 2.5 * p.area[::2].sum(), False, np.s_[::2]),
    "group_spend": lambda p: _with_rule(
        p, "spend", 0.2, False, of_budget=True, treatments=np.arange(8) < 5
    ),
    "mean_condition": lambda p: _with_rule(p, "mean_condition", _mean(p) + 0.02, True),
    "poor_share": lambda p: _with_rule(p, "poor_share", 0.5, False, poor_below=_mean(p)),
    "risk": lambda p: replace(p, risk=Risk(0.8, 0.3)),
    "worst_case": lambda p: replace(p, risk=Risk(1.0, 0.0), baseline_weight=0.0),
    "condition": lambda p: valued(replace(p, aim=Aim("condition"), importance=p.area**0.9)),
    "continuation": lambda p: valued(replace(_with_waits(p), aim=Aim("cost", "continuation"))),
    "life": _for_life,
    "good_share": lambda p: _with_rule(p, "good_share", 0.2, True),
    "pace": _with_pace,
    "waits": _with_waits,
    "seal_limit": _with_seal_limit,
    "carry_over": lambda p: replace(p, carry_over=0.7),
    "pooled": lambda p: _with_total(p, 0.6, False),
    "group_total": lambda p: _with_total(p, 0.1, True, treatments=np.arange(8) < 5),
    "change_share": lambda p: replace(p, change_share=0.15, change_cost=100.0),
    "announce_ahead": lambda p: _with_treatments(p, {c: {"announce_ahead": True} for c in "456"}),
    "project": _in_pairs,
    "life_in_projects": lambda p: _for_life(
        replace(_in_pairs(p), carry_over=1.0, change_share=0.05)
    ),
}
