"""Pavement plans under uncertain budgets.

Each name is imported on first use, so that the command line starts without loading GeoPandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api.amendments import amend as amend
    from .api.analyses import AnalysisResult as AnalysisResult
    from .api.analyses import compare as compare
    from .api.analyses import needs as needs
    from .api.analyses import sensitivity as sensitivity
    from .api.analyses import stress as stress
    from .api.calibration import calibrate as calibrate
    from .api.check import CheckResult as CheckResult
    from .api.check import check as check
    from .api.crews import CrewResult as CrewResult
    from .api.crews import PackagesResult as PackagesResult
    from .api.crews import crew as crew
    from .api.crews import packages as packages
    from .api.differences import DiffResult as DiffResult
    from .api.differences import diff as diff
    from .api.next_year import UpdateResult as UpdateResult
    from .api.next_year import update as update
    from .api.planning import plan as plan
    from .api.planning_file import init as init
    from .api.projects import project as project
    from .api.reporting import ReportFiles as ReportFiles
    from .api.reporting import report as report
    from .api.result import PlanResult as PlanResult
    from .api.revisions import RevisedPlan as RevisedPlan
    from .api.revisions import consolidate as consolidate
    from .api.revisions import replan as replan
    from .api.stored_plan import read_plan as read_plan
    from .model import InputError as InputError
    from .model import NoPlanError as NoPlanError
    from .model import PaveMRError as PaveMRError

__version__ = "0.1.0"

_HOMES = {
    "AnalysisResult": "api.analyses",
    "compare": "api.analyses",
    "needs": "api.analyses",
    "sensitivity": "api.analyses",
    "stress": "api.analyses",
    "CheckResult": "api.check",
    "check": "api.check",
    "InputError": "model",
    "NoPlanError": "model",
    "PaveMRError": "model",
    "PlanResult": "api.result",
    "calibrate": "api.calibration",
    "init": "api.planning_file",
    "plan": "api.planning",
    "read_plan": "api.stored_plan",
    "ReportFiles": "api.reporting",
    "report": "api.reporting",
    "CrewResult": "api.crews",
    "PackagesResult": "api.crews",
    "crew": "api.crews",
    "packages": "api.crews",
    "DiffResult": "api.differences",
    "diff": "api.differences",
    "UpdateResult": "api.next_year",
    "update": "api.next_year",
    "RevisedPlan": "api.revisions",
    "consolidate": "api.revisions",
    "replan": "api.revisions",
    "amend": "api.amendments",
    "project": "api.projects",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})
