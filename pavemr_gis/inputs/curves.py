"""Deterioration curves (eq. 8-11): the `deterioration` table's, and those that it leaves out."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pavemr_gis.model import BANDS, INDICATORS, UNTREATED, Floats, Ints
from pavemr_gis.remedies import command

from .findings import Findings
from .roads import Roads
from .table import BLANK, UNKNOWN, Table, unknown
from .wording import some

CURVE_YEARS = 20
# Family, indicator, treatment and band (from 0), each an index or BLANK, to the yearly losses.
Curves = dict[tuple[int, int, int, int], Floats]


def straight_curves(yearly_loss: Mapping[str, float], family: str | None = None) -> pd.DataFrame:
    """Rows of the `deterioration` table for an untreated road that loses as much every year."""
    rows = [
        (family, indicator, None, None, age, round(age * loss, 6))
        for indicator, loss in yearly_loss.items()
        for age in range(1, CURVE_YEARS + 1)
    ]
    frame = pd.DataFrame(rows, columns=["family", "indicator", "treatment", "band", "age", "loss"])
    return frame.astype(
        dict.fromkeys(["family", "indicator", "treatment"], "string")
        | dict.fromkeys(["band", "age"], "Int64")
    )


def make_rates(
    table: Table,
    treatments: Table,
    roads: Roads,
    ages: int,
    yearly_loss: Mapping[str, float],
    findings: Findings,
) -> tuple[Ints, Floats, pd.DataFrame]:
    """`Problem.family` and `Problem.deterioration_rates`, and the table with any default curves
    added.
    """
    groups = roads.groups("family")
    curves = _read_curves(table, treatments, list(groups), findings)
    members = {f: rows for f, rows in enumerate(groups.values()) if len(rows)}
    own = sorted(members.keys() & {key[0] for key in curves})
    family = np.full(len(roads), len(own))
    for index, f in enumerate(own):
        family[members[f]] = index
    families = own + [BLANK] * bool((family == len(own)).any())
    lacking = [
        (f, i)
        for f in families
        for i in range(len(INDICATORS))
        if _find(curves, f, i, BLANK, BLANK) is None
    ]
    stored = table.frame
    if lacking:
        names = [name for i, name in enumerate(INDICATORS) if any(i == j for _, j in lacking)]
        added = straight_curves({name: yearly_loss[name] for name in names})
        stored = pd.concat([stored, added], ignore_index=True) if len(table) else added
        curves |= _read_curves(Table("deterioration", added), treatments, [], findings)
        findings.notes.append(_default_note(names, len(table) > 0, list(groups), own, lacking))
    rates = np.stack([_family_rates(curves, f, treatments, ages) for f in families])
    return family, rates, stored


def protection(treatments: Table, families: int, ages: int) -> Floats:
    """`Problem.deterioration_rates` where the pace gives the loss: 1, and less after some works."""
    steady: Curves = {(BLANK, i, BLANK, BLANK): np.ones(1) for i in range(len(INDICATORS))}
    rates = _family_rates(steady, BLANK, treatments, ages)
    return np.broadcast_to(rates, (families, *rates.shape))


def _default_note(
    indicators: list[str], some_given: bool, names: list[str], own: list[int], lacking: list
) -> str:
    if not some_given:
        return (
            f"Wear follows the built-in curves. {command('calibrate')} fits them to your surveys."
        )
    without = [name for f, name in enumerate(names) if (f if f in own else BLANK) in dict(lacking)]
    who = f"Families {some(without)}" if without else "Sections with no family"
    return f"{who} have no untreated curve for {some(indicators)}: the built-in one is used."


def _read_curves(
    table: Table, treatments: Table, families: list[str], findings: Findings
) -> Curves:
    family = table.positions("family", families)
    indicator = table.positions("indicator", INDICATORS, "indicator")
    treatment = table.positions("treatment", treatments.frame["treatment"].tolist(), "treatment")
    band = table.numbers("band", blank=0).astype(int) - 1
    table.refuse(
        (treatment == BLANK) & (band != BLANK),
        "band",
        "an untreated curve has no bands. Clear the band, or name the treatment.",
    )
    _report_unknown_families(table, family, families, findings)
    keys = np.column_stack([family, indicator, treatment, band])
    distinct, curve = np.unique(keys, axis=0, return_inverse=True)
    curve = np.where(family == UNKNOWN, -1, curve.ravel())
    age, loss = table.numbers("age").astype(int), table.numbers("loss")
    table.refuse_repeats(curve * (age.max(initial=0) + 1) + age * (curve >= 0), loss, "loss")
    order = np.lexsort((age, curve))
    order = order[curve[order] >= 0]
    falls = np.zeros(len(table), dtype=bool)
    falls[order[1:]] = (np.diff(curve[order]) == 0) & (np.diff(loss[order]) < 0)
    table.refuse(
        falls, "loss", "it is less than at an earlier age. Give the total loss up to each age."
    )
    table.refuse(
        loss > age,
        "loss",
        lambda row: (
            f"{loss[row]:g} by age {age[row]} is too much. Condition runs from 0 to 1, "
            "so 3 PCI points are 0.03."
        ),
    )
    runs = np.split(order, np.flatnonzero(np.diff(curve[order])) + 1) if len(order) else []
    return {tuple(distinct[curve[r[0]]].tolist()): _yearly(age[r], loss[r]) for r in runs}


def _report_unknown_families(
    table: Table, family: Ints, families: list[str], findings: Findings
) -> None:
    codes, names = table.coded("family")
    for code in np.unique(codes[family == UNKNOWN]):
        why = unknown(names[code], families, "family")
        wrong = f"{table.place(int((codes == code).argmax()))}: among the sections {why}"
        findings.problem("unknown_name", wrong, "Its curves were not used.")


def _yearly(ages: Ints, losses: Floats) -> Floats:
    """Each year's loss, on straight lines between the ages given."""
    return np.diff(np.interp(np.arange(ages[-1] + 1), np.append(0, ages), np.append(0, losses)))


def _find(curves: Curves, family: int, indicator: int, treatment: int, band: int) -> Floats | None:
    """A family's own curve comes before the one for all, and a band's own likewise."""
    keys = ((f, indicator, treatment, b) for f in (family, BLANK) for b in (band, BLANK))
    return next((curves[key] for key in keys if key in curves), None)


def _continued(yearly: Floats, ages: int) -> Floats:
    """Past its last age a curve goes on at its last or its mean pace, so that it never flattens."""
    if len(yearly) >= ages:
        return yearly[:ages]
    return np.append(yearly, np.full(ages - len(yearly), max(yearly[-1], yearly.mean())))


def _family_rates(curves: Curves, family: int, treatments: Table, ages: int) -> Floats:
    rates = np.empty((len(treatments) + 1, BANDS, len(INDICATORS), ages))
    early, lasting = treatments.numbers("early_wear"), treatments.numbers("protection_years")
    renews = treatments.numbers("resets_curve")
    crack_free = treatments.numbers("crack_free_years", blank=0).astype(int)
    rows, codes = treatments.records(), treatments.frame["treatment"].tolist()
    base = [codes.index(cells.get("variant_of", cells["treatment"])) for _, cells in rows]
    for i in range(len(INDICATORS)):
        untreated = _find(curves, family, i, BLANK, BLANK)
        assert untreated is not None  # nosec B101
        rates[UNTREATED, :, i] = _continued(untreated, ages)
        for k in range(len(treatments)):
            rates[k, :, i] = _after_work(untreated, early[k], lasting[k], bool(renews[k]), ages)
            if INDICATORS[i] == "thermal":
                rates[k, :, i, : crack_free[k]] = 0.0
            for band in range(BANDS):
                if (given := _find(curves, family, i, base[k], band)) is not None:
                    rates[k, band, i] = _continued(given, ages)
    return rates


def _after_work(untreated: Floats, early: float, lasting: float, renews: bool, ages: int) -> Floats:
    """Wear starts at `early` times the untreated pace, and is back at it after `lasting` years.

    The pace never falls, and work that does not renew the pavement starts from the untreated
    curve's fastest year. So under the smallest-step rule a patch cannot slow a road's wear.
    """
    pace = early + (1 - early) * np.minimum(1, np.arange(ages) / lasting) if lasting else 1.0
    if renews:
        return pace * np.maximum.accumulate(_continued(untreated, ages))
    return pace * np.full(ages, untreated.max())
