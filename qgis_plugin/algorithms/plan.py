"""Plan works."""

from __future__ import annotations

from qgis.core import QgsProcessingOutputString

from .base import EngineAlgorithm, Figure
from .network import FIELDS, INPUT, JOIN, SECTION_COUNTS
from .rules import MAP_RULES, MONEY, PROFILE, SEARCH, SETTINGS, TABLES


class PlanWorks(EngineAlgorithm):
    key = "plan"
    title = "Plan works"
    group_key = "plan"
    explanation = """
        Chooses which sections to treat, how and in which year, for the best condition that the
        money can buy. A setting makes the aim the least cost to the agency and to road users.

        Choose the road layer and type a budget. One measure of condition is enough, such as PCI
        or IRI. Fields with conventional names are found without being picked, and the log says
        what was recognised and assumed. A planning file, such as the sample town, needs nothing
        more.

        If the budget may be cut, give the size of the cut and its chance in each year. The plan
        then holds the works to announce, and what to do after each cut.

        The proved gap says how much better, at most, any other plan could be.

        Other measures, a table of ratings, and the agency's own treatments and rules are under
        Advanced. Point at a parameter for its help.
    """
    options = (INPUT, *MONEY, PROFILE, *FIELDS, *JOIN, *SETTINGS, *MAP_RULES, *TABLES, *SEARCH)
    output_label = "Plan"
    figures = (
        *SECTION_COUNTS,
        Figure("END_CONDITION", "Mean condition at the end", "end_condition"),
        Figure("END_POOR_SHARE", "Poor share at the end", "end_poor_share"),
        Figure("END_BACKLOG", "Backlog at the end", "end_backlog"),
        Figure("SPEND", "Spent on works", "spend"),
        Figure(
            "EXPECTED_COST", "Expected cost (a score, if the aim is condition)", "expected_cost"
        ),
        Figure("OBJECTIVE", "Objective", "objective"),
        Figure("BOUND", "Proved bound", "bound"),
        Figure("PROVED_GAP", "Proved gap", "gap"),
        Figure("STATUS", "Status", "status", QgsProcessingOutputString),
    )
