"""What one section adds to each rule in a year: the kernels' form of `Rule.contributions`."""

from typing import NamedTuple, assert_never

from pavemr_gis.model import GOOD, TOLERANCE, Rule

from .compiling import inline

GROUP_SPEND, CONDITION_AREA, POOR_AREA, GOOD_AREA = range(4)


class ExtraMeasure(NamedTuple):
    """A measure that some rule needs beside the cost and the spend. Like rules share one."""

    kind: int
    treatments: tuple[bool, ...]
    poor_below: float = 0.0
    first_year: int = 0
    decay: float = 0.0
    """From `first_year` on, it is the year's own figure plus this share of last year's measure."""


def extra_measure(rule: Rule, n_treatments: int) -> ExtraMeasure | None:
    """The measure that a rule limits, or None where that is the whole spend."""
    none = (False,) * n_treatments
    match rule.measure:
        case "spend":
            counted = (
                (True,) * n_treatments if rule.treatments is None else rule.treatments.tolist()
            )
            if rule.first_year is not None:
                return ExtraMeasure(GROUP_SPEND, tuple(counted), 0.0, rule.first_year, rule.decay)
            return None if all(counted) else ExtraMeasure(GROUP_SPEND, tuple(counted))
        case "mean_condition":
            return ExtraMeasure(CONDITION_AREA, none)
        case "poor_share":
            return ExtraMeasure(POOR_AREA, none, rule.poor_below)
        case "good_share":
            return ExtraMeasure(GOOD_AREA, none)
    assert_never(rule.measure)


@inline
def measure_value(kind: int, spend: float, area: float, end: float, poor_below: float) -> float:
    """`spend` is on the measure's treatments, and `end` the overall condition at the year's end."""
    if kind == GROUP_SPEND:
        return spend
    if kind == CONDITION_AREA:
        return area * end
    if kind == POOR_AREA:
        return area if end < poor_below - TOLERANCE else 0.0
    if kind == GOOD_AREA:
        return area if end >= GOOD - TOLERANCE else 0.0
    raise NotImplementedError
