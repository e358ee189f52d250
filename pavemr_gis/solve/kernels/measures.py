"""What one section adds to each rule in a year: the kernels' form of `Rule.contributions`."""

from typing import NamedTuple, assert_never

from pavemr_gis.model import TOLERANCE, Rule

from .compiling import inline

GROUP_SPEND, CONDITION_AREA, POOR_AREA = range(3)


class ExtraMeasure(NamedTuple):
    """A measure that some rule needs beside the cost and the spend. Like rules share one."""

    kind: int
    treatments: tuple[bool, ...]
    poor_below: float


def extra_measure(rule: Rule, n_treatments: int) -> ExtraMeasure | None:
    """The measure that a rule limits, or None where that is the whole spend."""
    none = (False,) * n_treatments
    match rule.measure:
        case "spend":
            if rule.treatments is None or rule.treatments.all():
                return None
            return ExtraMeasure(GROUP_SPEND, tuple(rule.treatments.tolist()), 0.0)
        case "mean_condition":
            return ExtraMeasure(CONDITION_AREA, none, 0.0)
        case "poor_share":
            return ExtraMeasure(POOR_AREA, none, rule.poor_below)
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
    raise NotImplementedError
