"""A problem with one scenario whose optimum bounds that of a problem with many.

Average each year's rows over the scenarios, with the weights that the objective gives them, and
drop the change cost. Every plan still fits, and with duals on those averaged constraints a section
does best to treat all scenarios alike. So the dual bound of the averaged budgets, times the total
weight, is a bound for the tree. Under risk the tail is weighted by plain probability, which can
only lower it.
"""

from dataclasses import replace

from pavemr_gis.model import Floats, Risk, ScenarioTree

from .linking import linking_constraints
from .pricing import Pricer


def averaged(pricer: Pricer, weights: Floats | None = None) -> Pricer:
    """A pricer for the budgets averaged by `weights`; by default, those of the objective."""
    problem = pricer.linking.source
    tree = problem.tree
    weights = problem.neutral_weights if weights is None else weights
    budgets = (weights[:, None] * tree.budgets).sum(axis=0) / weights.sum()
    single = replace(problem, tree=ScenarioTree.certain(tree.first_year, budgets), risk=Risk())
    path = Pricer(linking_constraints(single), pricer.executor, pricer.deadline, pricer.roads)
    # One section may pass the averaged budget in a scenario that has more.
    path.tree.spend_cap[:] = pricer.tree.spend_cap[tree.node[weights > 0]].max(axis=0)
    path.shortlists = pricer.shortlists
    return path
