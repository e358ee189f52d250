"""What every analysis returns."""

from dataclasses import dataclass, field

import pandas as pd

Figure = float | int | bool | str | None


@dataclass(frozen=True, eq=False)
class Answer:
    tables: dict[str, pd.DataFrame]
    """By name, the main one first."""
    summary: dict[str, Figure] = field(default_factory=dict)
    findings: tuple[str, ...] = ()
    """What the figures say, a sentence or two each."""

    def __or__(self, other: "Answer") -> "Answer":
        return Answer(
            self.tables | other.tables, self.summary | other.summary, self.findings + other.findings
        )


def share(part: float, whole: float) -> float:
    return part / abs(whole) if whole else float("nan")


def percent(value: float) -> str:
    """A share to two or three digits, as 12%, 3.4% or 0.012%."""
    if value != value:
        return "n/a"
    return f"{value:,.0%}" if abs(value) >= 0.095 else f"{float(f'{100 * value:.2g}') + 0.0:g}%"
