"""The core of a problem: the choices whose reduced cost is small enough to matter.

A plan's objective is at least the dual bound plus the reduced cost of any choice in it. So a search
of the core within some `reach` misses no plan below the dual bound plus that reach.
"""

from collections.abc import Callable, Iterable

import numpy as np

from pavemr_gis.model import Floats, Ints

from ..kernels.arcs import PARENT, Arcs
from ..kernels.passes import LIST_ARCS, Pass
from .pricing import Pricer

Lister = Callable[[Ints, float], Arcs | None]


def arc_lister(pricer: Pricer, duals: Floats, most: int) -> Lister:
    """A function from sections and a reach to their arcs, or to None if there are over `most`."""
    paid = pricer.linking.section_duals(duals)
    keys, measures = (
        np.empty((most, 6), dtype=np.int32),
        np.empty((most, pricer.linking.n_measures)),
    )
    buffer = Arcs(keys, np.empty(most), measures)

    def arcs_of(sections: Ints, reach: float) -> Arcs | None:
        job = Pass(LIST_ARCS, paid, arcs=buffer, reach=float(reach))
        count = pricer.run(job, [pricer.batch(sections)])
        if count < 0:
            return None
        return Arcs(
            keys[:count].copy(), buffer.reduced_cost[:count].copy(), measures[:count].copy()
        )

    return arcs_of


def join_arcs(parts: Iterable[Arcs]) -> Arcs:
    listed = list(parts)
    keys, reduced_cost, measures = map(np.concatenate, zip(*listed, strict=True))
    sizes = [len(part.keys) for part in listed]
    keys[:, PARENT] += (keys[:, PARENT] >= 0) * np.repeat(np.cumsum(sizes) - sizes, sizes)
    return Arcs(keys, reduced_cost, measures)
