"""The toolbox. Algorithm ids and parameter names are public: models and scripts store them."""

from .analyse import BudgetNeeds, CompareStrategies, Sensitivity, StressTest
from .crews import CrewExport
from .doctor import CheckInstallation
from .follow_up import ComparePlans, ImportLogs
from .plan import PlanWorks
from .prepare import Calibrate, CheckData, PreparePlanningFile
from .printing import PrintCrewSheets, PrintMaps
from .report import Report
from .setup import SetUpEngine

ALGORITHMS = (
    SetUpEngine,
    CheckInstallation,
    CheckData,
    PreparePlanningFile,
    Calibrate,
    PlanWorks,
    CompareStrategies,
    Sensitivity,
    BudgetNeeds,
    StressTest,
    Report,
    PrintMaps,
    PrintCrewSheets,
    CrewExport,
    ImportLogs,
    ComparePlans,
)
