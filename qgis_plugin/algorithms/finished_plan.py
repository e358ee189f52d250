"""The parameters that name a finished plan, one of its scenarios, and its work packages."""

from __future__ import annotations

import re
from dataclasses import dataclass

from qgis.core import QgsProcessingException

from ..layers.sources import whole_file
from ..review.stored_plan import StoredPlan
from ..run import Run
from .options import Count, Option, PlanFile

WHOLE_PLAN = "The plan's file, or any layer of it. The whole plan is used, whatever its filter."
SCENARIOS_LISTED = 16


@dataclass(frozen=True)
class Scenario(Option):
    """A scenario of the plan that the option named `plan` gives, by its number or its words."""

    plan: str = "INPUT"

    def value(self, run: Run) -> str:
        typed = _plain(run.text(self.name)).removesuffix(".0")
        if not typed:
            return ""
        names = StoredPlan(whole_file(run, self.plan)).scenarios
        for number, name in names.items():
            if typed in (str(number), _plain(name), _plain(f"{number}: {name}")):
                return str(number)
        listed = [f"{number}: {name}" for number, name in names.items()]
        if len(listed) > SCENARIOS_LISTED:
            listed[SCENARIOS_LISTED:] = ["The plan's table scenarios lists the rest."]
        raise QgsProcessingException(
            f"The plan has no scenario “{run.text(self.name)}”. "
            "Give the number or the words of one of these:\n" + "\n".join(listed)
        )


def _plain(scenario: str) -> str:
    """Without its chance, spaces or capitals."""
    return re.sub(r",[^,]*likely$|\s", "", scenario.casefold())


def scenario(name: str = "SCENARIO", label: str = "Scenario", plan: str = "INPUT") -> Scenario:
    return Scenario(
        name,
        f"{label}, as 3 or 2028 cut by 30%",
        "Its number or its words, as in the plan's table scenarios. "
        "Left empty, the budget comes as announced.",
        f"--{name.lower().replace('_', '-')}=",
        plan=plan,
    )


class WorkYear(Count):
    def value(self, run: Run) -> str:
        return super().value(run) or str(StoredPlan(whole_file(run, "INPUT")).years[0])


PLAN = PlanFile("INPUT", "Plan", WHOLE_PLAN, required=True)
SCENARIO = scenario()
WORK_YEAR = WorkYear(
    "YEAR", "Year of the work", "Left empty, the plan's first year.", "--year=", least=1900
)

TEAMS = (
    Option(
        "TEAM_BY",
        "A team for each, as district or treatment",
        "Type district, treatment, or the name of another field of the sections. "
        "Left empty, one team does all the work.",
        "--by=",
    ),
    Count(
        "CREWS",
        "Or a number of crews",
        "Shares the work out into so many neighbourhoods of about equal cost.",
        "--crews=",
    ),
)

PACKAGE_SIZES = tuple(
    Option(name, label, text, f"--{name.lower().replace('_', '-')}=", advanced=True)
    for name, label, text in (
        ("MAX_LENGTH", "Longest package, as 800m or 0.5mi", "Left empty, there is no limit."),
        ("MAX_AREA", "Largest package, as 5000m2 or 6000yd2", "Left empty, there is no limit."),
        ("MAX_COST", "Dearest package, as 250k", "Left empty, there is no limit."),
        ("TOLERANCE", "Gap between lines that touch, as 5m", "Left empty, 5 m."),
    )
)
