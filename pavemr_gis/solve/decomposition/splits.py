"""Reads the master solution of groups' columns as policies of single sections."""

from dataclasses import dataclass

import numpy as np

from pavemr_gis.model import Floats, Ints

from .dual import DualSearch
from .master import Master, MasterSolution
from .pricing import Groups


@dataclass(frozen=True, eq=False)
class Split:
    main: Ints
    """(section, node): each section's policy of greatest share."""
    sections: Ints
    """Those that the solution splits between policies."""
    policies: Ints
    """(rank, split section, node), by falling share."""
    shares: Floats
    """(rank, split section)."""


def split_solution(search: DualSearch) -> Split:
    """Sections that a group's columns disagree on are mixed again, one by one.

    That leaves no more of them split than there are rows, however many are alike.
    """
    groups, solution = search.groups, search.solution
    main = np.empty_like(search.columns.policy)
    if solution is None:
        policies, shares = search.columns.policy[None], np.ones((1, len(main)))
    else:
        policies, shares = _ranked(groups, search.master.policies, solution)
    main[groups.sections] = policies[0]
    split = _differing(main, groups.sections, policies, shares)
    if len(split.sections) == 0 or len(groups) == len(groups.sections):
        return split
    pricer, linking, singles = search.pricer, search.linking, Groups.singles(split.sections)
    candidates = [pricer.measure(singles, policy) for policy in split.policies]
    used = pricer.measure(groups, policies[0]).activity.sum(axis=0) - candidates[0].activity.sum(
        axis=0
    )
    master = Master(linking, linking.limit - used, candidates[0])
    for columns in candidates[1:]:
        master.add(columns, all_new=True)
    highest = 2 * search.duals + linking.scale * linking.weight
    finer = master.solve(np.zeros_like(used), highest, pricer.deadline)
    if finer is None:
        return split
    policies, shares = _ranked(singles, master.policies, finer)
    main[singles.sections] = policies[0]
    return _differing(main, singles.sections, policies, shares)


def nearest_to_indifference(search: DualSearch) -> Ints:
    """Sections, first those whose best policy was still changing as the duals settled."""
    final = search.columns.policy
    last_change = np.zeros(len(final), dtype=int)
    for number, policy in enumerate(search.master.policies, start=1):
        last_change[(policy != final).any(axis=1)] = number
    # Ties are shuffled, so that the first few come from every zone.
    shuffled = np.random.default_rng(0).permutation(len(final))
    return search.groups.sections[np.lexsort((shuffled, -last_change))]


def _differing(main: Ints, sections: Ints, policies: Ints, shares: Floats) -> Split:
    split = (policies != policies[0]).any(axis=(0, 2))
    return Split(main, sections[split], policies[:, split], shares[:, split])


def _ranked(groups: Groups, rounds: list[Ints], solution: MasterSolution) -> tuple[Ints, Floats]:
    """`Split.policies` and `shares` for all the groups' sections. The first policy fills gaps."""
    policies = np.empty(
        (np.bincount(solution.group).max(), *rounds[0].shape), dtype=rounds[0].dtype
    )
    shares = np.zeros(policies.shape[:2])
    rank = np.zeros(len(groups), dtype=int)
    for column in np.argsort(-solution.share, kind="stable"):
        group = solution.group[column]
        run = slice(groups.start[group], groups.start[group + 1])
        ranks = slice(rank[group], rank[group] + 1 if rank[group] else None)
        policies[ranks, run] = rounds[solution.round[column]][run]
        shares[rank[group], run] = solution.share[column]
        rank[group] += 1
    return policies, shares
