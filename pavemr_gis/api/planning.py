"""The main job: from a road layer to an audited plan."""

from typing import Unpack

from pavemr_gis import inputs
from pavemr_gis.inputs.options import Source
from pavemr_gis.model import Progress, silent
from pavemr_gis.solve import solve

from .options import PlanOptions, input_files, split_options
from .result import PlanResult


def plan(
    source: Source, *, progress: Progress = silent, **options: Unpack[PlanOptions]
) -> PlanResult:
    """Plan a road network, given as a file or a (Geo)DataFrame.

    The options are the flags of `pavemr plan`, as `budget="8M"` or `fields={"pci": "PCI_2025"}`.
    Raises `InputError` for bad input, and `NoPlanError` where no plan keeps the rules. Ctrl-C
    during the search returns the best plan so far.
    """
    reading, search = split_options(options)
    progress("Reading the network", None)
    data = inputs.load(source, reading)
    files = tuple(input_files(source, reading))
    return PlanResult(data, solve(data.problem, search, progress=progress), files)
