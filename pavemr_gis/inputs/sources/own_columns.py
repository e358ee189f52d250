"""The user's own columns, which are carried along beside PaveMR's."""

import numpy as np
import pandas as pd

from ..cells import texts
from ..findings import Findings
from .columns import RESULT_COLUMNS, own_names
from .field import is_stored
from .joins import Aligned


def own_columns(aligned: list[Aligned], standard: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """The user's columns, less those that one of PaveMR's of the same name repeats."""
    main = aligned[-1]
    table, kept = main.readings.table, []
    # A stored column named surface may be the user's own, from before PaveMR had one.
    ours = {*standard, "parent_id", *RESULT_COLUMNS} - {"surface"} if is_stored(table) else set()
    taken = {table.find(name) for name in ours & {*standard}} | ours
    for part in (main, *aligned[:-1]):
        for column, cells in part.own.items():
            name = column.lower()
            if part is main and column in taken:
                continue
            if name not in standard or not _same(cells, standard[name]):
                kept.append(cells)
    before = [str(cells.name) for cells in kept]
    after = own_names(before)
    if changes := [f"{old} as {new}" for old, new in zip(before, after, strict=True) if old != new]:
        findings.routine(f"Kept under another name, to avoid a clash: {', '.join(changes)}.")
    return pd.DataFrame(dict(zip(after, kept, strict=True)), index=standard.index)


def _same(cells: pd.Series, standard: pd.Series) -> bool:
    """Whether the standard column has every value that the user's has."""
    given = cells.notna().to_numpy()
    if pd.api.types.is_numeric_dtype(cells) and pd.api.types.is_numeric_dtype(standard):
        return np.array_equal(cells[given].to_numpy(float), standard[given].astype(float))
    ours = standard.to_numpy(dtype=object, na_value=None)
    theirs = texts(cells)
    differing = pd.notna(theirs) & (theirs != ours)
    return bool((theirs[differing] == texts(standard[differing])).all())
