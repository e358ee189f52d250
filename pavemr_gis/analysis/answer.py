"""What every analysis returns."""

from dataclasses import dataclass, field

import pandas as pd

from pavemr_gis.inputs import scales
from pavemr_gis.model import Problem

Figure = float | int | bool | str | None
INDEX = scales.scale("index")
STRATEGY_NAMES = {
    "stochastic": "Stochastic plan",
    "deterministic": "Deterministic plan",
    "benefit_cost": "Benefit/cost ranking",
    "cost_effectiveness": "Cost-effectiveness ranking",
    "worst_first": "Worst first",
    "do_nothing": "Doing nothing",
}


@dataclass(frozen=True, eq=False)
class Answer:
    tables: dict[str, pd.DataFrame]
    """By name, the main one first."""
    summary: dict[str, Figure] = field(default_factory=dict)
    findings: tuple[str, ...] = ()
    """What the figures say, a sentence or two each."""
    cautions: tuple[str, ...] = ()
    """Those of the findings that limit what the figures can be used for."""

    def __or__(self, other: "Answer") -> "Answer":
        words = self.findings + other.findings, self.cautions + other.cautions
        return Answer(self.tables | other.tables, self.summary | other.summary, *words)


def share(part: float, whole: float) -> float:
    return part / abs(whole) if whole else float("nan")


def percent(value: float) -> str:
    """A share to two or three digits, as 12%, 3.4% or 0.012%."""
    if value != value:
        return "n/a"
    return f"{value:,.0%}" if abs(value) >= 0.095 else f"{float(f'{100 * value:.2g}') + 0.0:g}%"


def reading(scale: scales.Scale, value: float) -> str:
    """A mean reading, with one more decimal than a single one has."""
    return f"{value:.{scale.decimals + 1}f}"


def named_reading(scale: scales.Scale, value: float) -> str:
    """A mean reading inside a sentence, as "68.2 (PCI)" or "95.1 (IRI, in/mi)"."""
    name = scale.name.replace(" (", ", ").removesuffix(")")
    return reading(scale, value) + ("" if name.startswith("Condition") else f" ({name})")


def is_money(problem: Problem) -> bool:
    """Whether the objective adds up costs. Otherwise it is a score, which nobody pays."""
    return problem.aim.objective == "cost"
