"""The toolbox. Algorithm ids and parameter names are public: models and scripts store them."""

from .plan import PlanWorks
from .setup import SetUpEngine

ALGORITHMS = (SetUpEngine, PlanWorks)
