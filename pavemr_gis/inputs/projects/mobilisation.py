"""Charges each project for bringing a contractor to site, by treatment."""

from dataclasses import replace

import numpy as np

from pavemr_gis.model import Floats, Problem

from ..settings import Settings
from ..table import Table, name_key

# Where a treatment gives no `mobilisation_factor`, that of its group; and otherwise 1. Assumed.
GROUP_FACTORS = {"stop-gap": 0.1, "preventive": 0.25, "reconstruction": 2.0}


def with_mobilisation(
    problem: Problem, treatments: Table, settings: Settings
) -> tuple[Problem, Floats]:
    """The problem with mobilisation in its costs, and the share of each cost that it is.

    A project's charge is shared among its sections by area. The factors used are written into
    `treatments`, so that a stored plan keeps them.
    """
    listed = problem.catalogue.treatments[: len(treatments)]  # Then come their variants.
    usual = [GROUP_FACTORS.get(name_key(treatment.group), 1.0) for treatment in listed]
    given = treatments.numbers("mobilisation_factor")
    treatments.frame["mobilisation_factor"] = given = np.where(np.isnan(given), usual, given)
    codes = problem.catalogue.codes
    factors = given[[codes.index(t.variant_of or t.code) for t in problem.catalogue.treatments]]
    years, cost = problem.tree.years, problem.cost
    prices = (1 + settings.inflation) ** (np.array(years) - (settings.price_year or years[0]))
    if cost.strides[1] == 0 and not settings.inflation:  # One year then stands for all.
        cost, prices = cost[:, :1], prices[:1]
    charge = settings.mobilisation_cost * prices[:, None] * factors
    added = problem.projects.share[:, None, None] * charge
    share = np.divide(added, cost + added, out=np.zeros(added.shape), where=added > 0)
    shape = problem.cost.shape
    return replace(problem, cost=np.broadcast_to(cost + added, shape)), np.broadcast_to(
        share, shape
    )
