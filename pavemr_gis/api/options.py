"""The keyword arguments that the public functions share."""

import math
from collections.abc import Mapping
from dataclasses import fields
from typing import Any, TypedDict, cast, get_args

from pavemr_gis.inputs.options import InputOptions
from pavemr_gis.model import InputError
from pavemr_gis.solve.options import Method, SolveOptions


class SearchOptions(TypedDict, total=False):
    """The keywords of the search, which become a `SolveOptions`."""

    gap: float | None
    time_limit: float | None
    method: Method | None
    solver: str | None
    threads: int | None


class PlanOptions(InputOptions, SearchOptions, total=False):
    """The keywords of `plan`."""


def split_options(options: Mapping[str, Any]) -> tuple[InputOptions, SolveOptions]:
    """Part `PlanOptions` into those for reading and those for the search, which are checked."""
    given = {key: value for key, value in options.items() if value is not None}
    search = {f.name: given.pop(f.name) for f in fields(SolveOptions) if f.name in given}
    return cast(InputOptions, given), _checked(SolveOptions(**search))


def _checked(search: SolveOptions) -> SolveOptions:
    if search.gap is not None and not 0 <= search.gap < 1:
        raise InputError(
            f"The gap is {search.gap:g}. Give a share from 0 to below 1, as 0.001 for 0.1%."
        )
    if search.time_limit is not None and not 0 <= search.time_limit < math.inf:
        raise InputError(
            f"The time limit is {search.time_limit:g}. Give it in seconds, as 60, or leave it out."
        )
    if search.threads is not None and search.threads < 1:
        raise InputError(f"The number of threads is {search.threads}. Give 1 or more.")
    if search.method not in get_args(Method):
        known = ", ".join(get_args(Method))
        raise InputError(f"There is no method '{search.method}'. Choose from {known}.")
    return search
