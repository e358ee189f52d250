"""Builds HiGHS models from arrays, and runs them so that a deadline or a signal always ends them.

Python handles a signal only between its own instructions, so HiGHS runs on another thread while
the caller watches. Every use of HiGHS in the engine goes through this module.
"""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from pavemr_gis.model import Floats

Status = highspy.HighsModelStatus

POLL_SECONDS = 0.05
PATIENCE = 2.0  # The seconds that HiGHS is given to stop, once it has been asked to.


def run(model: highspy.Highs, should_stop: Callable[[], bool]) -> bool:
    """Solve until HiGHS is done, `should_stop` says so, or a signal's handler raises.

    Returns False if HiGHS did not stop when asked. It is then left to end by itself, and the model
    must not be touched again.
    """
    stop, done = threading.Event(), threading.Event()
    failures: list[Exception] = []

    def heed(event: Any) -> None:
        event.interrupt(stop.is_set())

    def solve() -> None:
        checks = (model.cbSimplexInterrupt, model.cbIpmInterrupt, model.cbMipInterrupt)
        try:
            for check in checks:
                check.subscribe(heed)
            model.run()
            for check in checks:
                check.unsubscribe(heed)
            _forget_threads(model)
        except Exception as error:
            failures.append(error)
        finally:
            done.set()

    threading.Thread(target=solve, name="HiGHS").start()
    try:
        while not done.wait(POLL_SECONDS) and not should_stop():
            pass
    finally:
        stop.set()
        done.wait(PATIENCE)
    if failures:
        raise failures[0]
    return done.is_set()


def run_briefly(model: highspy.Highs) -> None:
    """Solve on this thread a model whose size and iteration limit allow it a second or two."""
    _forget_threads(model)
    model.run()
    _forget_threads(model)


def _forget_threads(model: highspy.Highs) -> None:
    """HiGHS keeps a pool for each calling thread. It then refuses another number of threads, and on
    Windows it can deadlock when the caller ends.
    """
    getattr(model, "resetThreadScheduler", model.resetGlobalScheduler)(False)


def new_model(low: Floats, high: Floats, **options: Any) -> highspy.Highs:
    """A silent model on one thread, with rows of these limits and no columns yet."""
    model = highspy.Highs()
    options = {"output_flag": False, "parallel": "off", "threads": 1, **options}
    for name, value in options.items():
        model.setOptionValue(name, value)
    none = np.empty(0, dtype=np.int32)
    model.addRows(len(low), low, high, 0, none, none, np.empty(0))
    return model


def add_columns(
    model: highspy.Highs,
    cost: Floats,
    matrix: sparse.sparray | Floats,
    low: float = 0.0,
    high: float | Floats = np.inf,
    *,
    whole: bool = False,
) -> None:
    """`matrix` is (column, row), and may stop short of the model's last row."""
    entries, count, first = sparse.csr_array(matrix, dtype=float), len(cost), model.getNumCol()
    model.addCols(
        count,
        cost,
        np.full(count, low),
        np.full(count, high, dtype=float),
        entries.nnz,
        entries.indptr[:-1].astype(np.int32),
        entries.indices.astype(np.int32),
        entries.data,
    )
    if whole:
        columns = np.arange(first, first + count, dtype=np.int32)
        model.changeColsIntegrality(count, columns, np.ones(count, dtype=np.uint8))


@dataclass(frozen=True, eq=False)
class Selection:
    """How much of each item is taken, from 0 to 1."""

    share: Floats
    reduced_cost: Floats
    """Of each item; it has a meaning only where items may be split."""


def select(
    cost: Floats,
    use: sparse.sparray | Floats,
    most: Floats,
    *,
    whole: bool,
    seconds: float = math.inf,
    **options: Any,
) -> Selection | None:
    """The cheapest choice of items whose (row, item) `use` is within `most`; None if none is found.

    `options` are those of HiGHS. After `seconds`, the best choice so far is returned.
    """
    model = new_model(np.full(len(most), -np.inf), most, time_limit=seconds, **options)
    add_columns(model, np.asarray(cost, dtype=float), use.T, high=1.0, whole=whole)
    ends = time.monotonic() + seconds
    if not run(model, lambda: time.monotonic() > ends) or not has_solution(model):
        return None
    solution = model.getSolution()
    return Selection(np.array(solution.col_value), np.array(solution.col_dual))


def has_solution(model: highspy.Highs) -> bool:
    return model.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
