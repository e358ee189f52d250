"""Tells whether the inputs in a plan file were edited after the plan was made."""

import math
from collections.abc import Callable, Iterator, Mapping

import numpy as np

from pavemr_gis.model import Problem

_NO_LIMIT = 7.0  # Stands for infinity, and is no condition.

Parts = dict[str, Callable[[Problem], object]]

# The names and the order of values are stored in users' files. Never change an entry: a later
# format adds entries under new names, and a file is checked against the names that it has.
FORMAT_1: Parts = {
    "tree": lambda p: (p.tree.first_year, p.tree.budgets, p.tree.probability),
    "catalogue": lambda p: (
        [
            (
                (t.code, t.gain, t.reset_to, t.scales_with_distress, t.no_dearer_than),
                (t.repeat_after, t.resets_curve, t.group),
            )
            for t in p.catalogue.treatments
        ],
        p.catalogue.combinations,
    ),
    "condition": lambda p: p.condition,
    "area": lambda p: p.area,
    "family": lambda p: p.family,
    "wear": lambda p: p.wear,
    "untreated_age": lambda p: p.untreated_age,
    "steps": lambda p: p.deterioration_rates,
    "cost": lambda p: p.cost,
    "delay_cost": lambda p: p.delay_cost,
    "vehicle_cost": lambda p: p.vehicle_cost,
    "critical_overall": lambda p: p.critical_overall,
    "crash_cost": lambda p: p.crash_cost,
    "asset_value": lambda p: p.asset_value,
    "trigger_low": lambda p: p.trigger_low,
    "trigger_high": lambda p: p.trigger_high,
    "forbidden": lambda p: p.forbidden,
    "committed": lambda p: p.committed,
    "floor": lambda p: p.floor,
    "stop_gap_below": lambda p: p.stop_gap_below,
    "weights": lambda p: p.weights,
    "overall_constant": lambda p: p.overall_constant,
    "change_cost": lambda p: p.change_cost,
    "baseline_weight": lambda p: p.baseline_weight,
    "discount_rate": lambda p: p.discount_rate,
    "technical_constraints": lambda p: p.technical_constraints,
    "curve_rule": lambda p: p.curve_rule,
    "past_works": lambda p: (
        (p.past_works.section, p.past_works.treatment),
        (p.past_works.years_ago, p.past_works.bands),
    ),
    "rules": lambda p: [
        (
            r.measure,
            r.year,
            r.sections,
            r.limit,
            r.at_least,
            r.treatments,
            r.of_budget,
            r.poor_below,
        )
        for r in p.rules
    ],
    "risk": lambda p: (p.risk.weight, p.risk.tail),
}
FORMAT_2: Parts = {
    "waits": lambda p: (p.catalogue.waits, p.catalogue.most_seals, p.catalogue.seals),
    "announce_ahead": lambda p: [t.announce_ahead for t in p.catalogue.treatments],
    "rule_years": lambda p: [
        (k, r.first_year) for k, r in enumerate(p.rules) if r.first_year is not None
    ],
    "pace": lambda p: p.pace,
    "project": lambda p: None if p.projects.trivial else p.project,
    "carry_over": lambda p: p.carry_over,
    "change_share": lambda p: p.change_share,
    "aim": lambda p: (p.aim.objective, p.aim.end_value, p.aim.long_run_budget, p.aim.inflation),
    "importance": lambda p: p.importance,
}
PARTS = FORMAT_1 | FORMAT_2


def fingerprint(problem: Problem) -> dict[str, float]:
    """A weighted sum of each part. Unlike a hash, it survives another machine's rounding."""
    sums = {}
    for name, part in PARTS.items():
        values = np.concatenate([np.zeros(0), *_numbers(part(problem))])
        values[np.isinf(values)] = _NO_LIMIT
        sums[name] = float(np.nansum(values * np.linspace(1, 2, len(values))))
    return sums


def edited_parts(problem: Problem, stored: Mapping[str, float]) -> list[str]:
    """The parts of a problem that differ from a stored fingerprint."""
    return [
        part
        for part, value in fingerprint(problem).items()
        if not math.isclose(value, stored.get(part, value), rel_tol=1e-11, abs_tol=1e-12)
    ]


def _numbers(value: object) -> Iterator[np.ndarray]:
    if isinstance(value, tuple | list):
        for item in value:
            yield from _numbers(item)
    elif isinstance(value, str):
        yield np.frombuffer(value.encode(), dtype=np.uint8)
    elif value is not None:
        yield np.ravel(np.asarray(value))
