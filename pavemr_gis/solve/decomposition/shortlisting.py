"""Chooses the routes along which long-horizon shortlists are renewed."""

import numpy as np

from pavemr_gis.model import Floats, Ints

from ..kernels.beam import new_beam
from ..kernels.packing import CHOICE, SPEND
from ..kernels.shortlists import Routes, Shortlists, renew_shortlists
from .alike import Alike
from .infeasibility_text import forced_work
from .pricing import PARTS, Pricer

SCENARIOS_AT_ONCE = 8
MARKUPS = (2.0, 1.4, 3.0, 1.15)  # Taken in turn: each misleads the beam on other sections.
PLENTIFUL = 400  # Each time that this holds the number of sections, the search is wider.
FOR_GOOD = 2**30  # A stamp that is never the oldest.


class Shortlister:
    """Small networks can afford longer lists and wider beams, and need them to fit budgets well."""

    def __init__(self, pricer: Pricer, alike: Alike) -> None:
        self._alike = alike
        problem = pricer.linking.problem
        sections, tree = problem.n_sections, problem.tree
        plenty = int(np.clip(PLENTIFUL // sections, 0, 12))
        places = 16 * plenty + 16 + 2 * min(tree.n_scenarios, 32)
        self._width, self._take = 12 + 8 * plenty, 2 + plenty
        self._lists = Shortlists(
            np.zeros((sections, places, tree.n_years), dtype=CHOICE),
            np.zeros((sections, places), dtype=np.int32),
        )
        self._renewals = 0
        pricer.shortlists = self._lists.sequences
        # The sequence that spends least is always listed, so that budgets can always be met.
        thrifty = self._routes(pricer, np.zeros(len(pricer.linking.limit)), [])
        thrifty.duals[..., SPEND] = 1e6 * thrifty.duals.max()
        thrifty.take[:] = 1
        width = 2 * self._width if forced_work(problem) else 1
        self._search(pricer, np.arange(sections), thrifty, None, FOR_GOOD, width)

    def renew(self, pricer: Pricer, sections: Ints, duals: Floats, policy: Ints | None) -> None:
        """Search at these duals; around each section's present `policy`, if there is one."""
        count = pricer.linking.problem.tree.n_scenarios
        scenarios = []
        if count > 1 and policy is not None:
            by_weight = np.argsort(-pricer.linking.problem.scenario_weights, kind="stable")
            turn = self._renewals * SCENARIOS_AT_ONCE + np.arange(min(count, SCENARIOS_AT_ONCE))
            scenarios = by_weight[turn % count].tolist()
        self._renewals += 1
        routes = self._routes(pricer, duals, scenarios)
        width = self._width // 2 if scenarios else self._width
        self._search(pricer, sections, routes, policy, 2 * self._renewals, width)

    def add(self, pricer: Pricer, sections: Ints, policy: Ints) -> None:
        """List the sequences of these policies, each of which goes with one of the sections."""
        routes = self._routes(pricer, np.zeros(len(pricer.linking.limit)), [])
        self._renewals += 1
        self._search(
            pricer, sections, routes._replace(take=routes.take[:0]), policy, 2 * self._renewals, 1
        )

    def _routes(self, pricer: Pricer, duals: Floats, scenarios: list[int]) -> Routes:
        """One route for all scenarios alike, then one for each given, from where it forks off."""
        linking, packed = pricer.linking, pricer.tree
        tree = linking.problem.tree
        paid = linking.section_duals(duals, yearly=True).transpose(0, 2, 1)
        alike = np.add.reduceat(paid, packed.year_start[:-1], axis=1)
        node = tree.node[[0, *scenarios]]
        # A node's dual is for all the scenarios below it; a route counts just its own share.
        share = linking.weight[node[:, -1:]] / linking.weight[node]
        paid_along = paid[:, node] * share[:, :, None]
        paid_along[:, 0] = alike
        spend_cap = packed.spend_cap[node]
        spend_cap[0] = np.minimum.reduceat(packed.spend_cap, packed.year_start[:-1])
        change_charge = np.where(node != node[0], packed.change_charge[node] * share, -1.0)
        fixed = tree.node_scenario[node] != np.array([0, *scenarios])[:, None]
        take = np.r_[2 * self._take, np.full(len(scenarios), self._take)].astype(np.int64)
        return Routes(np.ascontiguousarray(paid_along), spend_cap, change_charge, node, fixed, take)

    def _search(
        self,
        pricer: Pricer,
        sections: Ints,
        routes: Routes,
        policy: Ints | None,
        stamp: int,
        width: int,
    ) -> None:
        tree = pricer.linking.problem.tree
        kept = tree.node[: 0 if policy is None else 32]
        markup = MARKUPS[self._renewals % len(MARKUPS)]
        if policy is None:
            policy = np.zeros((len(sections), tree.n_nodes), dtype=CHOICE)

        # On one run of years, a whole network's like sections can take their example's lists.
        example = self._alike.example
        sharing = tree.n_scenarios == 1 and len(self._alike.examples) < len(sections) == len(
            example
        )
        searched = np.flatnonzero(example[sections] == sections if sharing else sections >= 0)

        def run(part: Ints) -> None:
            batch = pricer.batch(sections[part], policy[part])
            beam = new_beam(pricer.roads, width, markup)
            renew_shortlists(
                pricer.roads, pricer.tree, kept, routes, batch, self._lists, stamp, beam
            )

        work = len(pricer.roads.area) * len(routes.take) * width * pricer.roads.cost[0].size
        pricer.each(run, np.array_split(searched, min(len(searched), PARTS)), work)
        if sharing:
            for table in self._lists:
                table[:] = table[example]
