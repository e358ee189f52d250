"""What the plan's saving on each rival is made of."""

import pandas as pd

from pavemr_gis.model import Outcome

from .answer import STRATEGY_NAMES, percent

PART_WORDS = {
    "agency_cost": "the cost of works",
    "delay_cost": "delay at works",
    "vehicle_cost": "vehicle costs",
    "crash_cost": "crash costs",
    "condition_cost": "condition during the plan",
    "value_lost": "the state in which the roads are left",
    "change_cost": "changes of plan",
    "extra_weight": "the extra weight on the announced plan or on risk",
}


def saving_parts(outcomes: dict[str, Outcome]) -> pd.DataFrame:
    """A row for each rival: each part of its objective less the stochastic plan's, and the sum."""
    parts = pd.DataFrame({key: _objective_parts(each) for key, each in outcomes.items()}).T
    savings = (parts - parts.loc["stochastic"]).drop(index="stochastic")
    savings["total"] = savings.sum(axis=1)
    savings.insert(0, "name", savings.index.map(STRATEGY_NAMES))
    return savings.rename_axis("strategy").reset_index()


def _objective_parts(outcome: Outcome) -> dict[str, float]:
    tree = outcome.problem.tree
    parts = {key: float(cost @ tree.node_probability) for key, cost in outcome.node_parts.items()}
    parts["change_cost"] = float(tree.probability @ outcome.scenario_change_cost)
    rest = outcome.objective - sum(parts.values())
    return parts | {"extra_weight": rest if abs(rest) > 1e-9 * abs(outcome.objective) else 0.0}


def mostly(savings: pd.DataFrame, strategy: str) -> str:
    """A sentence that names the largest part of the saving on one rival."""
    parts = savings.set_index("strategy").loc[strategy, list(PART_WORDS)[:-1]].astype(float)
    if (total := parts.sum()) <= 0:
        return ""
    size = "all" if parts.max() >= 0.995 * total else percent(parts.max() / total)
    return f"Of that difference, {size} is in {PART_WORDS[str(parts.idxmax())]}."
