"""The largest problem that is accepted."""

from .errors import InputError

MAX_SECTIONS = 500_000
MAX_YEARS = 40
MAX_SCENARIOS = 512
MAX_PLAN_ROWS = 50_000_000
MAX_TREATMENTS = 200
MAX_OPTIONS = 1000
MAX_COSTS = 400_000_000


def check_size(
    *, sections: int = 1, years: int = 1, scenarios: int = 1, treatments: int = 1, options: int = 1
) -> None:
    """Refuse a problem that is too large, before anything of that size is built."""
    if sections > MAX_SECTIONS:
        raise InputError(
            f"{sections:,} sections are more than the limit of {MAX_SECTIONS:,}. "
            "Plan one region at a time, or merge short sections."
        )
    if years > MAX_YEARS:
        raise InputError(f"{years} years are more than the limit of {MAX_YEARS}. Plan fewer years.")
    group = "Group them into a few kinds of work, each with its usual price."
    if treatments > MAX_TREATMENTS:
        raise InputError(
            f"{treatments:,} treatments are more than the limit of {MAX_TREATMENTS}. {group}"
        )
    if options > MAX_OPTIONS:
        raise InputError(
            f"{options:,} treatments and combinations are more than the limit of {MAX_OPTIONS:,}. "
            "List fewer in combines_with."
        )
    if (costs := sections * years * treatments) > MAX_COSTS:
        raise InputError(
            f"{treatments} treatments for {sections:,} sections and {years} years have "
            f"{costs:,} costs, more than the limit of {MAX_COSTS:,}. {group}"
        )
    fewer = (
        "Give cut probabilities for the first few years only: later years then have a certain "
        "budget, and each uncertain year dropped halves the scenarios."
    )
    if scenarios > MAX_SCENARIOS:
        raise InputError(
            f"{scenarios:,} budget scenarios are more than the limit of {MAX_SCENARIOS}. {fewer}"
        )
    rows = sections * years * scenarios
    if rows > MAX_PLAN_ROWS:
        raise InputError(
            f"{sections:,} sections, {years} years and {scenarios} scenarios make a plan of "
            f"{rows:,} rows, more than the limit of {MAX_PLAN_ROWS:,}. {fewer}"
        )
