"""Holds each measure that was recognised by its name against the survey's main measure."""

import numpy as np
import pandas as pd

from pavemr_gis.model import POOR, Floats, InputError

from ..findings import Findings
from ..schema import CONDITIONS
from .conventions import Conventions
from .field import Field
from .hints import likely_ratings
from .joins import Aligned
from .roles import MEASURES
from .units import rating_offers
from .words import Words

# A measure of only whole numbers up to these may be a score, and not a percentage or a depth.
_SCORES_UP_TO = {"cracking": 10, "rutting": 5}
_FEWEST = 4


def drop_contradicted(tables: list[Aligned], conventions: Conventions, findings: Findings) -> None:
    """The main measure is the first that the user named, or else the first of `MEASURES`.

    Friction is not tested, since a worn road often grips well.
    """
    found = [(t, t.readings.fields[r]) for r in MEASURES for t in tables if r in t.readings.scales]
    found = [pair for pair in found if pair[1].role != "friction"]
    if not found:
        return
    home, main = min(found, key=lambda pair: pair[1].origin != "user")
    rated = _conditions(home, main)
    if main.origin == "name" and _is_like_a_score(main, home.values[main.role].to_numpy(float)):
        _doubt_main(home, main, len(found) > 1 or conventions.as_released, findings)
    for table, item in found:
        if item.origin == "user" or item.role == main.role:
            continue
        if wrong := _contradiction(table, item, rated, main):
            action = f"It is not used. To use it all the same: {item.as_option(item.unit)}"
            if conventions.as_released:
                action = f"It is used. To leave it out: {item.off_option()}"
            else:
                table.leave_out(item.role)
            findings.doubt("doubtful_column", item.place, wrong, action)


def _doubt_main(table: Aligned, main: Field, may_go_on: bool, findings: Findings) -> None:
    """A plan does not rest on one column alone that may as well be a score."""
    values, scale = table.values[main.role].to_numpy(float), table.readings.scales[main.role]
    wrong = f"{main.where} holds only small whole numbers, so it may be a score."
    choices = (
        f"If it is {scale.name}, give {main.as_option(scale.key.partition(':')[2] or 'percent')}. "
        f"If it is a score, {rating_offers(main, values)}."
    )
    if not may_go_on and not all(map(main.table.find, CONDITIONS)):
        others = likely_ratings([main.table], Words(), [main])
        raise InputError(f"{wrong} {choices} {others}".strip())
    findings.doubt("doubtful_column", main.place, wrong, f"It is used. {choices}")


def _conditions(table: Aligned, item: Field) -> Floats:
    return table.readings.scales[item.role].to_condition(table.values[item.role])


def _contradiction(table: Aligned, item: Field, rated: Floats, main: Field) -> str | None:
    own = _conditions(table, item)
    both = np.isfinite(own) & np.isfinite(rated)
    own, rated, count = own[both], rated[both], int(both.sum())
    read_as = f"{item.where}, read as {table.readings.scales[item.role].name},"
    if count > 2 and np.ptp(own) and np.ptp(rated):
        ranks = pd.DataFrame({"own": own, "rated": rated}).rank()
        agreement = ranks["own"].corr(ranks["rated"])
        # Between unrelated columns, Spearman's coefficient scatters by 1 / sqrt(count - 1).
        is_clear = count > _FEWEST or np.abs(own - rated).mean() > 0.4
        if (is_clear and agreement < -0.85) or agreement < min(-0.3, -2.3 / np.sqrt(count - 1)):
            return f"{read_as} is best on the roads that {main.column} rates worst."
    poor = rated < POOR
    is_score = _is_like_a_score(item, table.values[item.role].to_numpy(float))
    if is_score and poor.sum() >= max(2, count / 10) and (own >= POOR).all():
        return (
            f"{read_as} finds no road poor, where {main.column} finds {poor.mean():.0%}. It holds "
            "only small whole numbers, so it is likely a score."
        )
    return None


def _is_like_a_score(item: Field, values: Floats) -> bool:
    values = values[np.isfinite(values)]
    if item.unit or item.role not in _SCORES_UP_TO or len(values) < _FEWEST:
        return False
    return bool((values % 1 == 0).all() and 0 < values.max() <= _SCORES_UP_TO[item.role])
