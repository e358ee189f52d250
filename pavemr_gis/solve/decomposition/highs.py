"""What the decomposition's linear programs share."""

import highspy
import numpy as np
from scipy import sparse

from pavemr_gis.model import Floats

from .linking import LinkingConstraints


def new_model(low: Floats, high: Floats) -> highspy.Highs:
    """A silent model with these linking constraints and no columns."""
    model = highspy.Highs()
    model.setOptionValue("output_flag", False)
    model.setOptionValue("parallel", "off")
    none = np.empty(0, dtype=np.int32)
    model.addRows(len(low), low, high, 0, none, none, np.empty(0))
    return model


def add_columns(
    model: highspy.Highs,
    cost: Floats,
    matrix: sparse.sparray | Floats,
    low: float = 0.0,
    high: float = np.inf,
) -> None:
    """`matrix` is (column, row), and may stop short of the model's last row."""
    entries = sparse.csr_array(matrix)
    model.addCols(
        len(cost),
        cost,
        np.full(len(cost), low),
        np.full(len(cost), high),
        entries.nnz,
        entries.indptr[:-1].astype(np.int32),
        entries.indices.astype(np.int32),
        entries.data,
    )


def add_risk_columns(model: highspy.Highs, linking: LinkingConstraints) -> None:
    """Conditional value at risk as a threshold and each scenario's excess over it.

    The model's first rows must be `linking`, the risk linking constraints in the objective's unit.
    """
    risk = linking.problem.risk
    if risk.weight:
        excess = -np.eye(len(linking.limit) - linking.n_hard, len(linking.limit), linking.n_hard)
        add_columns(model, np.array([risk.weight]), excess.sum(axis=0, keepdims=True), -np.inf)
        add_columns(model, risk.weight * risk.caps(linking.problem.tree.probability), excess)
