"""Lower bounds for sections whose histories are too many to list."""

import numpy as np

from pavemr_gis.model import Floats, Ints

from ..kernels.relaxation import bound_sections, new_boxes
from .pricing import Pricer


def raise_bounds(path: Pricer, paid: Floats, sections: Ints, width: int, bounds: Floats) -> None:
    """Raise these sections' entries in `bounds`, using up to `width` boxes a year.

    `path` has one scenario, and `paid` is its `LinkingConstraints.section_duals`. A stop keeps what
    is done.
    """
    by_year = np.ascontiguousarray(paid.transpose(0, 2, 1))

    def run(part: Ints) -> None:
        found, boxes = np.empty(len(part)), new_boxes(path.roads, width)
        zone = path.linking.zone[part]
        bound_sections(path.roads, by_year, path.tree.spend_cap, part, zone, boxes, found)
        bounds[part] = np.maximum(bounds[part], found)

    work = len(sections) * width * by_year.shape[1]
    path.each(run, np.array_split(sections, max(1, min(len(sections), work // 300_000))))
