"""The fitted curves and effects as rows of the planning tables."""

import numpy as np
import pandas as pd

from pavemr_gis.inputs.wear_curves import POINTS
from pavemr_gis.model import INDICATORS, Floats

from .effects import GAINS, RESETS
from .fitting import Fit
from .surveys import LABELS


def wear_curves(fit: Fit) -> pd.DataFrame:
    """A curve for each group, and one for each of its kinds where it has several. The group's is
    their mean, and serves for roads of a class or surface that the surveys did not have.
    """
    labels, group = fit.start.labels, fit.start.kinds.group
    sections = np.bincount(fit.start.kind)
    curves: dict[tuple[str, str, str], tuple[Floats, int]] = {}
    for kind, (family, surface, road_class) in enumerate(labels.fillna("").itertuples(index=False)):
        peers = group == group[kind]
        mean = np.average(fit.paces[peers], 0, sections[peers])
        curves.setdefault((family, "" if family else surface, ""), (mean, group[kind]))
        if peers.sum() > 1:
            curves[family, surface, road_class] = fit.paces[kind], group[kind]
    alike = np.allclose(fit.paces, fit.paces[:, :1])
    rows = []
    for key, (paces, own) in sorted(curves.items()):
        source = "Fitted" if fit.groups["fitted"][own] else f"The {fit.start.profile} profile"
        for indicator, pace in zip([""] if alike else INDICATORS, paces, strict=False):
            rows += [(*key, indicator, *point, source) for point in _corners(pace)]
    table = pd.DataFrame(rows, columns=[*LABELS, "indicator", "condition", "yearly_loss", "source"])
    texts = [*LABELS, "indicator"]
    table[texts] = table[texts].astype("string").replace("", pd.NA)
    return table


def _corners(pace: Floats) -> list[tuple[float, float]]:
    """The conditions at which a pace bends, from new to failed, with its points lost a year."""
    bends = np.flatnonzero(np.r_[True, np.abs(np.diff(pace, 2)) > 1e-9, True])[::-1]
    return [(round(k / (len(pace) - 1), 4), round(POINTS * pace[k], 3)) for k in bends.tolist()]


def treatments_table(effects: pd.DataFrame, own: pd.DataFrame | None) -> pd.DataFrame:
    """The user's `own` treatments with the fitted effects, or else those effects alone, which a
    plan completes from its profile. Empty if no listed treatment was fitted.
    """
    fitted = effects.dropna(subset=["treatment", "after"]).set_index("treatment")
    table = fitted[[*RESETS, *GAINS, "early_wear"]].astype(float).dropna(axis=1, how="all")
    if own is not None and len(table):
        listed = own.set_index("treatment")
        order = listed.index.union(table.index, sort=False)
        columns = listed.columns.union(table.columns, sort=False)
        table = table.combine_first(listed).reindex(index=order, columns=columns)
    return table.reset_index()
