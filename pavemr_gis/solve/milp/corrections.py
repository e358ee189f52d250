"""Rows that close the slack which solver tolerances leave at thresholds and band edges.

A solver cannot tell values 1e-9 apart, so the program admits both sides of every edge. Where a
solution took the wrong side, these rows shut that side for that history alone. No valid plan is
lost, and so every bound stays true.
"""

import numpy as np

from pavemr_gis.model import Ints, ineligibility, walk
from pavemr_gis.model.replay import LimitAudit

from .formulation import Formulation, taken
from .linear import Term, constant, total


def correct(formulation: Formulation, choices: Ints) -> int:
    """Add a row for each disagreement between the solution and the replay, and count them."""
    problem, program, tree = formulation.problem, formulation.program, formulation.problem.tree
    everyone, added, limits = range(problem.n_sections), 0, LimitAudit(problem)
    for node, state, year in walk(problem, choices):
        path = tree.node[tree.node_scenario[node], : state.year + 1]
        for n in np.flatnonzero(ineligibility(problem, state)[everyone, choices[:, node]]).tolist():
            program.at_most("barred", constant(1.0), _departures(formulation, choices, [n], path))
            added += 1
        for n, i in np.ndindex(year.bands.shape):
            band, true = formulation.sections[n][node].bands[i], int(year.bands[n, i])
            if len(band) > 1 and taken(band) != true:
                elsewhere = _departures(formulation, choices, [n], path[:-1])
                program.at_most("band_edge", 1 - elsewhere, band.get(true, constant(0.0)))
                added += 1
        if limits.broken(node, year):
            elsewhere = _departures(formulation, choices, list(everyone), path)
            program.at_most("over_limit", constant(1.0), elsewhere)
            added += 1
    return added


def exclude(formulation: Formulation, choices: Ints) -> None:
    """Shut out one whole plan, whose true objective is known."""
    sections, nodes = choices.shape
    elsewhere = _departures(formulation, choices, list(range(sections)), np.arange(nodes))
    formulation.program.at_most("already_seen", constant(1.0), elsewhere)


def _departures(formulation: Formulation, choices: Ints, sections: list[int], nodes: Ints) -> Term:
    """How many of these sections' options at these nodes differ from `choices`."""
    return total(
        1 - formulation.sections[n][v].option[choices[n, v]] for n in sections for v in nodes
    )
