"""Sections that are planned together: at every node they take the same option."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Projects:
    """Which project each section is in. Where nothing is grouped, each section is its own."""

    number: Ints
    """(section,): its project, counted from 0 with none left out."""
    area: Floats

    @cached_property
    def order(self) -> Ints:
        """The sections, project by project."""
        return np.argsort(self.number, kind="stable")

    @cached_property
    def start(self) -> Ints:
        """(project + 1,): where each project's sections begin in `order`."""
        return np.r_[0, np.bincount(self.number).cumsum()]

    @cached_property
    def lead(self) -> Ints:
        """(project,): its first section."""
        return self.order[self.start[:-1]]

    @cached_property
    def share(self) -> Floats:
        """(section,): its share of its project's area."""
        area = np.maximum(self.area, 1e-9)
        return area / np.bincount(self.number, area)[self.number]

    def __len__(self) -> int:
        return len(self.start) - 1

    @cached_property
    def trivial(self) -> bool:
        """Whether project n is section n, for every n."""
        return bool((self.number == np.arange(len(self.number))).all())

    def total(self, values: Any, combine: np.ufunc = np.add) -> Any:
        """(project, ...): the sum of an array by section, or its maximum with `np.maximum`."""
        if self.trivial:
            return values
        return combine.reduceat(values[self.order], self.start[:-1], axis=0)

    def mean(self, values: Floats) -> Floats:
        """(project, column): the mean of a table by section, weighted by area."""
        return values if self.trivial else self.total(values * self.share[:, None])

    def members(self, projects: Ints) -> tuple[Ints, Ints]:
        """The sections of these projects, which may repeat, and each one's place among them."""
        return runs(self.order, self.start[projects], self.start[projects + 1])


def runs(values: Ints, first: Ints, end: Ints) -> tuple[Ints, Ints]:
    """The slices of `values` from each `first` to its `end`, joined, and each entry's slice."""
    sizes = end - first
    owner = np.repeat(np.arange(len(first)), sizes)
    return values[np.arange(len(owner)) + (first - sizes.cumsum() + sizes)[owner]], owner
