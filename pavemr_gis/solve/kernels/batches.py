"""The projects that one call of a kernel works on."""

from typing import NamedTuple

from pavemr_gis.model import Flags, Floats, Ints

from .bundles import bundle


@bundle
class Batch(NamedTuple):
    """Sections, and where the results for each go."""

    sections: Ints
    zone: Ints  # which duals it pays
    group: Ints  # which totals it adds to
    ban: Ints  # its entry in `bans`, or -1
    bans: Flags  # (entry, node, option); never empty
    policy: Ints  # (place in the batch, node)
    measures: Floats  # (group, node, measure)
    change_cost: Floats  # (group,); infinite if a section of the group has no valid policy
    stop: Flags  # another thread sets its one entry to end the call; the results are then partial
