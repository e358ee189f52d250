"""The main job: from a road layer to an audited plan."""

from dataclasses import replace
from os import PathLike
from typing import TypeAlias, Unpack

import pandas as pd

from pavemr_gis import inputs, planfile
from pavemr_gis.inputs import InputOptions, PlanningData, Source
from pavemr_gis.model import Progress, silent
from pavemr_gis.planfile import PlanResult, PlanSource, open_plan
from pavemr_gis.solve import solve
from pavemr_gis.valuation import is_valued, valued

from .options import PlanOptions, split_options
from .signatures import public

NetworkSource: TypeAlias = Source | PlanningData | PlanSource
"""A file or frame of sections, the `data` of an earlier result, or a result that holds a plan."""


@public
def plan(
    source: NetworkSource, *, progress: Progress = silent, **options: Unpack[PlanOptions]
) -> PlanResult:
    """Plan a road network, given as a file, a (Geo)DataFrame or an earlier result.

    Raises `InputError` for bad input, and `NoPlanError` where no plan keeps the rules. Ctrl-C
    during the search returns the best plan so far. For example:

        plan("roads.shp", fields={"pci": "PCI_2025"}, budget="8M", years=3).write("plan.gpkg")
    """
    reading, search = split_options(options)
    data = read_inputs(source, reading, progress, for_milp=search.wants_milp)
    return PlanResult(data, solve(data.problem, search, progress=progress))


def read_inputs(
    source: NetworkSource, options: InputOptions, progress: Progress, **how: bool
) -> PlanningData:
    """Read a source. Inputs that are read already are changed only as the options ask.

    `how` are the switches of `inputs.load`.
    """
    if isinstance(source, str | PathLike | pd.DataFrame):
        progress("Reading the network", None)
        return inputs.load(source, options, **how)
    data = source if isinstance(source, PlanningData) else open_plan(source).data
    if not any(value is not None for value in options.values()):
        ready = is_valued(data.problem) or not how.get("value", True)
        return data if ready else replace(data, problem=valued(data.problem))
    changed = inputs.load(data.network, options, **how)
    return replace(changed, input_files=data.input_files + changed.input_files)


read_plan = public(planfile.read_plan)
