"""Linear expressions that know their range, and exact linear forms of min, max and product.

The ranges stand in for the paper's single large number. They give each constraint the smallest
big-M that holds, and spare the binary where they already settle a comparison.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import pulp

# Ranges this narrow are rounding error.
NOISE = 1e-13


@dataclass(frozen=True, eq=False)
class Term:
    """A linear expression that lies between `low` and `high` in every plan."""

    value: pulp.LpAffineExpression
    low: float
    high: float

    @property
    def fixed(self) -> bool:
        return self.high - self.low <= NOISE

    def within(self, low: float, high: float) -> "Term":
        """The same expression, known to lie in this range too."""
        return Term(self.value, max(self.low, low), min(self.high, high))

    def __add__(self, other: "Term | float") -> "Term":
        other = other if isinstance(other, Term) else constant(other)
        return Term(self.value + other.value, self.low + other.low, self.high + other.high)

    def __sub__(self, other: "Term | float") -> "Term":
        return self + other * -1.0

    def __rsub__(self, other: float) -> "Term":
        return self * -1.0 + other

    def __mul__(self, factor: float) -> "Term":
        low, high = sorted((self.low * factor, self.high * factor))
        return Term(self.value * float(factor), low, high)


OneOf = Mapping[int, Term]
"""Binaries of which exactly one is 1, by the option or band that each stands for."""


def constant(value: float) -> Term:
    return Term(pulp.LpAffineExpression(constant=float(value)), float(value), float(value))


def total(terms: Iterable[Term]) -> Term:
    terms = list(terms)
    value = pulp.lpSum(term.value for term in terms)
    return Term(value, sum(term.low for term in terms), sum(term.high for term in terms))


def looked_up(choice: OneOf, table: Mapping[int, float]) -> Term:
    """The table's entry for whichever member of `choice` is taken."""
    entries = [float(table[key]) for key in choice]
    if min(entries) == max(entries):
        return constant(entries[0])
    value = pulp.lpSum(x.value * entry for x, entry in zip(choice.values(), entries, strict=True))
    return Term(value, min(entries), max(entries))


class Program:
    """A PuLP problem under construction. Each row takes its name from the variable it defines."""

    def __init__(self) -> None:
        self.lp = pulp.LpProblem("pavemr", pulp.LpMinimize)
        self._rows = 0
        # Constants ride on this variable, because LP and MPS files drop an objective's own.
        self.one = self.variable("one", 1.0, 1.0)

    def variable(self, name: str, low: float, high: float) -> Term:
        variable = self.lp.add_variable(name, float(low), float(high))
        return Term(pulp.LpAffineExpression(variable), low, high)

    def binary(self, name: str) -> Term:
        variable = self.lp.add_variable(name, cat=pulp.LpBinary)
        return Term(pulp.LpAffineExpression(variable), 0.0, 1.0)

    def one_of(self, name: str, keys: list[int]) -> OneOf:
        if len(keys) == 1:
            return {keys[0]: constant(1.0)}
        choice = {key: self.binary(f"{name}_{key}") for key in keys}
        self.equal(name, total(choice.values()), constant(1.0))
        return choice

    def at_most(self, name: str, left: Term, right: Term) -> None:
        if left.high > right.low + NOISE:
            self._add(name, left.value - right.value, pulp.LpConstraintLE)

    def equal(self, name: str, left: Term, right: Term) -> None:
        self._add(name, left.value - right.value, pulp.LpConstraintEQ)

    def named(self, name: str, term: Term) -> Term:
        """A variable that stands for a long expression."""
        if term.fixed:
            return constant(term.low)
        if len(term.value) == 1:
            return term
        result = self.variable(name, term.low, term.high)
        self.equal(name, result, term)
        return result

    def minimum(self, name: str, first: Term, second: Term, *, exact: bool = True) -> Term:
        """The smaller. Without `exact` it is only kept below both, for where more is better."""
        if first.high <= second.low + NOISE:
            return first
        if second.high <= first.low + NOISE:
            return second
        result = self.variable(name, min(first.low, second.low), min(first.high, second.high))
        self.at_most(name, result, first)
        self.at_most(name, result, second)
        if exact:
            is_second = self.binary(f"{name}_side")
            self.at_most(name, first - is_second * (first.high - second.low), result)
            self.at_most(name, second - (1 - is_second) * (second.high - first.low), result)
        return result

    def maximum(self, name: str, first: Term, second: Term, *, exact: bool = True) -> Term:
        return self.minimum(f"minus_{name}", first * -1, second * -1, exact=exact) * -1

    def product(self, name: str, flag: Term, term: Term) -> Term:
        """`flag`, which is 0 or 1, times `term` (16)."""
        if flag.fixed:
            return term * flag.low
        if term.fixed:
            return flag * term.low
        result = self.variable(name, min(0.0, term.low), max(0.0, term.high))
        self.at_most(name, result, flag * term.high)
        self.at_most(name, flag * term.low, result)
        self.at_most(name, result, term - (1 - flag) * term.low)
        self.at_most(name, term - (1 - flag) * term.high, result)
        return result

    def minimise(self, term: Term) -> None:
        self.lp.setObjective(self._on_variables(term.value))

    def _on_variables(self, value: pulp.LpAffineExpression) -> pulp.LpAffineExpression:
        return value - value.constant + self.one.value * value.constant

    def _add(self, name: str, value: pulp.LpAffineExpression, sense: int) -> None:
        self._rows += 1
        row = value if any(value.values()) else self._on_variables(value)
        self.lp.addConstraint(pulp.LpConstraint(row, sense), f"{name}_row{self._rows}")
