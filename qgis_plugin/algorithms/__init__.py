"""The toolbox. Algorithm ids and parameter names are public: models and scripts store them."""

from .analyse import BudgetNeeds, CompareStrategies, Sensitivity, StressTest
from .plan import PlanWorks
from .prepare import Calibrate, CheckData, PreparePlanningFile
from .setup import SetUpEngine

ALGORITHMS = (
    SetUpEngine,
    CheckData,
    PreparePlanningFile,
    Calibrate,
    PlanWorks,
    CompareStrategies,
    Sensitivity,
    BudgetNeeds,
    StressTest,
)
