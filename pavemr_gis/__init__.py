"""Pavement plans under uncertain budgets. Only the names in `__all__` are public.

Each name is imported on first use, so that the command line starts without loading GeoPandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api.analyses import AnalysisResult, Numbers, compare, needs, sensitivity, stress
    from .api.calibration import calibrate
    from .api.check import CheckResult, check
    from .api.crews import CrewResult, PackagesResult, crew, packages
    from .api.differences import DiffResult, diff
    from .api.next_year import UpdateResult, update
    from .api.planning import NetworkSource, plan, read_plan
    from .api.planning_file import PlanningFile, init, save_profile
    from .api.projects import project
    from .api.reporting import ReportFiles, report
    from .api.revisions import amend, consolidate, replan
    from .api.signatures import KeywordError
    from .calibration.result import Calibration
    from .inputs import PlanningData, Source
    from .model import InputError, NoPlanError, PaveMRError, Progress
    from .outputs.files import FilePath
    from .planfile.result import HoldsPlan, PlanResult, PlanSource
    from .planfile.selection import Amounts
    from .revise.amendment import Work
    from .revise.revised import RevisedPlan

__version__ = "0.1.0"

_MODULES = {
    "api.analyses": "AnalysisResult Numbers compare needs sensitivity stress",
    "api.calibration": "calibrate",
    "api.check": "CheckResult check",
    "api.crews": "CrewResult PackagesResult crew packages",
    "api.differences": "DiffResult diff",
    "api.next_year": "UpdateResult update",
    "api.planning": "NetworkSource plan read_plan",
    "api.planning_file": "PlanningFile init save_profile",
    "api.projects": "project",
    "api.reporting": "ReportFiles report",
    "api.revisions": "amend consolidate replan",
    "api.signatures": "KeywordError",
    "calibration.result": "Calibration",
    "inputs": "PlanningData Source",
    "model": "InputError NoPlanError PaveMRError Progress",
    "outputs.files": "FilePath",
    "planfile.result": "HoldsPlan PlanResult PlanSource",
    "planfile.selection": "Amounts",
    "revise.amendment": "Work",
    "revise.revised": "RevisedPlan",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})
