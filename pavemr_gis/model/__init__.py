"""The planning model of Ameri et al. (2019), on NumPy alone. "eq." cites its equations."""

from .aims import Aim
from .arrays import BANDS, GOOD, INDICATORS, N_INDICATORS, POOR, TOLERANCE, Flags, Floats, Ints
from .catalogue import NOTHING, Catalogue, Treatment
from .errors import AuditError, InputError, NoPlanError, PaveMRError
from .limits import check_size
from .money import short_money
from .plan import Plan
from .problem import FREE, UNTREATED, PastWorks, Problem
from .progress import Progress, silent
from .replay import COST_PARTS, Outcome, replay, walk
from .rules import Risk, Rule
from .step import Ineligibility, State, Year, ineligibility, start, step
from .tree import ScenarioTree

__all__ = [
    "BANDS",
    "COST_PARTS",
    "FREE",
    "GOOD",
    "INDICATORS",
    "NOTHING",
    "N_INDICATORS",
    "POOR",
    "TOLERANCE",
    "UNTREATED",
    "Aim",
    "AuditError",
    "Catalogue",
    "Flags",
    "Floats",
    "Ineligibility",
    "InputError",
    "Ints",
    "NoPlanError",
    "Outcome",
    "PastWorks",
    "PaveMRError",
    "Plan",
    "Problem",
    "Progress",
    "Risk",
    "Rule",
    "ScenarioTree",
    "State",
    "Treatment",
    "Year",
    "check_size",
    "ineligibility",
    "replay",
    "short_money",
    "silent",
    "start",
    "step",
    "walk",
]
