"""The keyword arguments that the public functions share."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import fields
from os import PathLike
from pathlib import Path
from typing import Any, cast, get_args

from pavemr_gis.inputs.options import InputOptions
from pavemr_gis.model import InputError
from pavemr_gis.solve.options import Method, SolveOptions


class PlanOptions(InputOptions, total=False):
    """`InputOptions`, and the fields of `SolveOptions`."""

    gap: float | None
    time_limit: float | None
    method: Method | None
    solver: str | None
    threads: int | None


def split_options(options: Mapping[str, Any]) -> tuple[InputOptions, SolveOptions]:
    """Part `PlanOptions` into those for reading and those for the search, which are checked."""
    unknown = sorted(set(options) - set(PlanOptions.__annotations__))
    if unknown:
        known = ", ".join(PlanOptions.__annotations__)
        raise TypeError(f"Unknown option {unknown[0]!r}. The options are {known}.")
    given = {key: value for key, value in options.items() if value is not None}
    search = {f.name: given.pop(f.name) for f in fields(SolveOptions) if f.name in given}
    return cast(InputOptions, given), _checked(SolveOptions(**search))


def input_files(*sources: object) -> Iterator[Path]:
    """The files among sources and in their options, none of which may become an output."""
    for source in sources:
        if isinstance(source, str | PathLike):
            # A name may go on to give a layer, as FILE#SHEET or FILE|layername=NAME.
            name = str(Path(source))
            names = (name, name.rpartition("#")[0], name.rpartition("|layername=")[0])
            yield from (Path(name).expanduser().absolute() for name in names if name)
        elif isinstance(source, list | tuple):
            yield from input_files(*source)
        elif isinstance(source, Mapping):
            tables = source.get("tables") or {}
            yield from input_files(source.get("config"), source.get("join"), *tables.values())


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
