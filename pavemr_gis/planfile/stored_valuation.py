"""Keeps a plan's valuation in its file, so that no later release has to work it out alike."""

import io
import sqlite3
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pavemr_gis.model import Problem
from pavemr_gis.model.aims import Continuation, Covers

TABLE = "plan_valuation"


def valuation_table(problem: Problem) -> pd.DataFrame:
    """One cell, which is a NumPy archive of the arrays."""
    arrays: dict[str, Any] = {"condition_price": np.array(problem.condition_price)}
    if later := problem.continuation:
        arrays |= {"cover_years": later.covers.years, "table": later.table.astype(np.float32)}
        arrays |= {"kind": later.kind, "scale": later.scale}
    archive = io.BytesIO()
    np.savez_compressed(archive, **arrays)
    return pd.DataFrame({"arrays": [archive.getvalue()]})


def with_stored_valuation(problem: Problem, database: sqlite3.Connection) -> Problem:
    (archive,) = database.execute(f"SELECT arrays FROM {TABLE}").fetchone()  # nosec B608
    arrays, later = np.load(io.BytesIO(archive), allow_pickle=False), None
    if "table" in arrays:
        covers, table = Covers(arrays["cover_years"]), arrays["table"].astype(float)
        later = Continuation(covers, table, arrays["kind"], arrays["scale"])
    return replace(problem, condition_price=float(arrays["condition_price"]), continuation=later)
