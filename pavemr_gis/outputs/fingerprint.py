"""Tells whether the inputs in a plan file were edited after the plan was made."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass

import numpy as np

from pavemr_gis.model import Problem

_NO_LIMIT = 7.0  # Stands for infinity, and is no condition.


def fingerprint(problem: Problem) -> dict[str, float]:
    """A weighted sum of each part. Unlike a hash, it survives another machine's rounding."""
    sums = {}
    for part in fields(problem):
        if part.name != "section_ids":
            values = np.concatenate([np.zeros(0), *_numbers(getattr(problem, part.name))])
            values[np.isinf(values)] = _NO_LIMIT
            sums[part.name] = float(np.nansum(values * np.linspace(1, 2, len(values))))
    return sums


def edited_parts(problem: Problem, stored: Mapping[str, float]) -> list[str]:
    """The parts of a problem that differ from a stored fingerprint."""
    return [
        part
        for part, value in fingerprint(problem).items()
        if not math.isclose(value, stored.get(part, value), rel_tol=1e-11, abs_tol=1e-12)
    ]


def _numbers(value: object) -> Iterator[np.ndarray]:
    if is_dataclass(value):
        for part in fields(value):
            if part.name not in ("name", "label"):
                yield from _numbers(getattr(value, part.name))
    elif isinstance(value, tuple):
        for item in value:
            yield from _numbers(item)
    elif isinstance(value, str):
        yield np.frombuffer(value.encode(), dtype=np.uint8)
    elif value is not None:
        yield np.ravel(np.asarray(value))
