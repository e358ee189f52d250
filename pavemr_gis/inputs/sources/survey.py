"""The measures as they were surveyed, before they become the model's indicators."""

import numpy as np
import pandas as pd

from pavemr_gis.remedies import option

from ..findings import Findings
from ..recognition import Survey
from ..wording import counted
from .conventions import Conventions
from .joins import Aligned
from .roles import MEASURES, name_words
from .sizes import first_known

_OTHER_NAMES = {"pci": "oci", "psi": "psr"}


def survey_of(role: str, tables: list[Aligned]) -> Survey:
    """Each section's reading of this measure, on the scale of the first table that has it."""
    having = [table for table in tables if role in table.readings.scales]
    scale, readings = having[0].readings.scales[role], []
    for table in having:
        own, values = table.readings.scales[role], table.values[role].to_numpy(float)
        same = own.key == scale.key
        readings.append(values if same else scale.from_condition(own.to_condition(values)))
    column = having[0].readings.fields[role].column
    if _OTHER_NAMES.get(role) in [word.lower().rstrip("0123456789") for word in name_words(column)]:
        scale = scale.named(_OTHER_NAMES[role])
    return Survey(scale, first_known(*readings))


def rank_readings_past_the_ends(
    tables: list[Aligned], conventions: Conventions, findings: Findings
) -> None:
    """Draw each scale out to its furthest readings, and count those that lay past its ends."""
    for table, role in ((t, r) for t in tables for r in MEASURES if r in t.readings.scales):
        scale, values = table.readings.scales[role], table.values[role].dropna().to_numpy(float)
        item, sign = table.readings.fields[role], 1 if scale.higher_is_better else -1
        worst, best = scale.values[0], scale.values[-1]
        worse, better = values[sign * values < sign * worst], values[sign * values > sign * best]
        ends = sign * (sign * worse).min(initial=sign * worst)
        action = "They all count as that end, and rank alike."
        if not conventions.as_released:
            furthest = sign * (sign * better).max(initial=sign * best)
            table.readings.scales[role] = scale.stretched(float(ends), float(furthest))
            action = "The end of the scale is drawn out to them, so that they still rank in order."
        if len(worse):
            wrong = (
                f"{item.where} has {counted(len(worse), 'reading')} past the worst end of the "
                f"scale, {worst:.3g}, as far as {ends:g}."
            )
            findings.doubt("past_scale", item.place, wrong, action)
        if len(better):
            findings.note(
                f"{item.column} has {counted(len(better), 'reading')} past the best end of the "
                f"scale, {best:.3g}. {action}"
            )


def report_zeros(tables: list[Aligned], ids: np.ndarray, findings: Findings) -> None:
    """List the sections that are rated 0, which many agencies write for "not rated"."""
    for table in tables:
        for role in (role for role in table.readings.zeros_in_doubt if role in table.values):
            zeros = (table.values[role] == 0).to_numpy()
            dated = table.values.get("surveyed", pd.Series(np.nan, table.values.index)).notna()
            undated = ", and has no survey date" * bool(dated.any() and not dated[zeros].any())
            item = table.readings.fields[role]
            wrong = f"It has 0 for {item.column}{undated}."
            action = (
                f"It is planned as failed. If 0 means not rated, give "
                f"{option('settings', 'zero_means=unrated')}; if failed, "
                f"{option('settings', 'zero_means=failed')}."
            )
            findings.each("zero_rating", ids[zeros], wrong, action)
            findings.doubts.setdefault(item.place, []).append(f"{wrong} {action}")
