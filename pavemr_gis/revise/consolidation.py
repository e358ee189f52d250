"""Trades a little of a plan's objective for fewer packages, where mobilisation makes that pay.

Budgets are usually spent to the last dollar, so a hole is filled only if other work makes room.
A batch of whole streets at a time, a small integer program picks the moves that pay together
and keep every budget and rule. A round is kept only if the replay and an exact count confirm it.

Whole projects move. In a plan made section by section, each section is a project of its own.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from pavemr_gis.analysis.network import money_per_point
from pavemr_gis.fieldwork.packages import components, number_packages
from pavemr_gis.inputs.streets import Streets
from pavemr_gis.model import (
    NOTHING,
    Floats,
    InputError,
    Ints,
    Outcome,
    Plan,
    Problem,
    Progress,
    replay,
    short_money,
)
from pavemr_gis.planfile import PlanResult
from pavemr_gis.solve.highs import select

from .moves import Moves, effects, limits, node_weights, possible_moves
from .revised import RevisedPlan, with_plan

ROUNDS = 8
BATCH_PROJECTS = 1500
# The integer program gets only the moves that the linear one finds nearest to paying.
CORE_MOVES = 150
SEARCH: dict[str, Any] = {"mip_rel_gap": 0.03, "mip_max_nodes": 30}
# A round that saves less than this share of what the earlier ones did is the last.
WORTH_ANOTHER = 0.03


def consolidate(
    result: PlanResult, streets: Streets, price: float, progress: Progress
) -> RevisedPlan:
    """Consolidate a plan at this mobilisation cost for each package, and say what that changed."""
    if not streets.mapped:
        raise InputError("The plan has no geometry, so no sections touch. Plan from a map layer.")
    before, projects = result.plan, result.plan.problem.projects
    links = np.unique(np.sort(projects.number[streets.planned_links()], axis=1), axis=0)
    links = links[links[:, 0] != links[:, 1]]
    after = consolidated(before, links, price, progress) if price > 0 else before
    tree, discount = before.problem.tree, before.problem.discount
    was, now = (
        count_packages(each.choices[projects.lead], links)[tree.node] for each in (before, after)
    )
    summary = {
        "mobilisation_cost": price,
        "packages_before": int(was[0].sum()),
        "packages_after": int(now[0].sum()),
        "packages_saved": int((was - now)[0].sum()),
        "expected_packages_saved": float(tree.probability @ (was - now).sum(axis=1)),
        "expected_mobilisation_saved": float(price * tree.probability @ (was - now) @ discount),
        "sections_changed": int(np.count_nonzero((before.choices != after.choices).any(axis=1))),
        "expected_cost_added": after.outcome.expected_cost - before.outcome.expected_cost,
        "objective_added": after.objective - before.objective,
        "money_per_point": money_per_point(before.outcome),
        "objective": after.objective,
        "bound": after.bound,
        "gap_before": before.gap,
        "gap": after.gap,
        "gap_money": after.gap_money,
    }
    counted = "do not include mobilisation"
    if result.data.mobilisation is not None:
        counted = "still have each project's own mobilisation, and not that saving"
    note = (
        f"Consolidated at {short_money(price)} a package: {was[0].sum():,} announced packages "
        f"became {now[0].sum():,}. The plan's costs {counted}."
    )
    return RevisedPlan(with_plan(result, after, note), summary)


def count_packages(choices: Ints, links: Ints) -> Ints:
    """(node,): how many packages the choices make. `links` are pairs of their rows."""
    groups = [number_packages(options, links).max() + 1 for options in choices.T]
    return np.array(groups) - (choices == NOTHING).sum(axis=0)


def consolidated(plan: Plan, links: Ints, mobilisation_cost: float, progress: Progress) -> Plan:
    """A plan of the same problem, which therefore keeps its bound. `links` join projects."""
    problem, best, projects = plan.problem, plan.outcome, plan.problem.projects
    package_cost = mobilisation_cost * node_weights(problem)

    def total(outcome: Outcome) -> float:
        packages = count_packages(outcome.choices[projects.lead], links)
        return outcome.objective + float(package_cost @ packages)

    at_first = least = total(best)
    batches = list(_batches(links, len(projects)))
    for turn in range(ROUNDS):
        choices = best.choices[projects.lead]
        room = _room(problem, choices)
        for number, (batch, pairs) in enumerate(batches):
            progress("Joining works", (turn + number / len(batches)) / ROUNDS)
            moves, use = _best_moves(problem, choices, batch, pairs, package_cost, room)
            choices[moves.project], room = moves.choices, room - use
        outcome = replay(problem, choices[projects.number])
        saved = least - total(outcome)
        if outcome.violations or saved <= 0:
            break
        best, least = outcome, least - saved
        if saved < WORTH_ANOTHER * (at_first - least):
            break
    if best is plan.outcome:
        return plan
    method = plan.method.removesuffix(", consolidated")
    return replace(plan, outcome=best, method=f"{method}, consolidated", stop_reason="none")


def _batches(links: Ints, size: int) -> Iterator[tuple[Ints, Ints]]:
    """Whole streets dealt out in turn, so that each batch has some of every part of the network."""
    count = -(-size // BATCH_PROJECTS)
    batch, pairs = components(links, size) % count, np.vstack([links, links[:, ::-1]])
    for number in np.unique(batch):
        yield np.flatnonzero(batch == number), pairs[batch[pairs[:, 0]] == number]


def _room(problem: Problem, choices: Ints) -> Floats:
    return limits(problem) - effects(problem, np.arange(len(choices)), choices)[2].sum(axis=0)


def _best_moves(
    problem: Problem, choices: Ints, projects: Ints, pairs: Ints, package_cost: Floats, room: Floats
) -> tuple[Moves, Floats]:
    """The moves to make, and how much more of each limit they use."""
    moves = possible_moves(problem, choices, pairs, projects)
    saved = _packages_saved(moves, choices, pairs) @ package_cost
    useful = moves.makes_room | (saved > 0)
    moves, saved = moves[useful], saved[useful]
    if moves.makes_room.all():
        return moves[np.arange(0)], np.zeros(len(room))
    allowed, cost, use = effects(problem, moves.project, moves.choices)
    _, cost_now, use_now = effects(problem, projects, choices[projects])
    own = np.searchsorted(projects, moves.project)
    gain, use = saved - cost + cost_now[own], use - use_now[own]
    no_credit = np.minimum(gain - np.maximum(saved, 0), -1e-6 * package_cost.max())
    gain = np.where(moves.makes_room, no_credit, gain)
    moves, gain, use = moves[allowed], gain[allowed], use[allowed]
    chosen = _choose(gain, use, room, _clashes(moves, pairs, len(choices)))
    return moves[chosen], use[chosen].sum(axis=0)


def _packages_saved(moves: Moves, choices: Ints, pairs: Ints) -> Ints:
    """(move, node), if no neighbour moves. It is exact on a street that does not fork."""
    size = len(choices)
    graph = sparse.csr_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(size, size))
    move, neighbour = graph[moves.project].nonzero()

    def packages(options: Ints) -> Ints:
        alike = np.zeros(options.shape, dtype=int)
        np.add.at(alike, move, options[move] == choices[neighbour])
        return (options != NOTHING) * (1 - np.minimum(alike, 2))

    return packages(choices[moves.project]) - packages(moves.choices)


def _clashes(moves: Moves, pairs: Ints, size: int) -> sparse.csc_array:
    """(set, move): of the moves of one project, or of two neighbours, one at most is made."""
    count = len(moves.project)
    own = sparse.csr_array((np.ones(count), (moves.project, np.arange(count))), (size, count))
    first, second = pairs[pairs[:, 0] < pairs[:, 1]].T
    alone = np.setdiff1d(moves.project, pairs)
    return sparse.vstack([own[first] + own[second], own[alone]], format="csc")


def _choose(gain: Floats, use: Floats, room: Floats, clashes: sparse.csc_array) -> Ints:
    nothing = np.arange(0)
    if not (gain > 0).any():
        return nothing
    unit = np.abs(use).max(axis=0) + 1e-12
    rows = sparse.vstack([sparse.csc_array((use / unit).T), clashes], format="csc")
    # The margin keeps the solver's tolerance from passing a limit.
    most = np.append(np.maximum(0, room / unit - 1e-5), np.ones(clashes.shape[0]))
    cost = -gain / gain.max()
    relaxed = select(cost, rows, most, whole=False)
    if relaxed is None:
        return nothing
    reduced = np.where(relaxed.share > 1e-6, -1.0, relaxed.reduced_cost.clip(0))
    core = np.argsort(reduced, kind="stable")[: np.count_nonzero(reduced < 0) + CORE_MOVES]
    found = select(cost[core], rows[:, core], most, whole=True, **SEARCH)
    chosen = nothing if found is None else core[found.share > 0.5]
    return chosen if (use[chosen].sum(axis=0) <= np.maximum(room, 0)).all() else nothing
