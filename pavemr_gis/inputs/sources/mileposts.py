"""Surveys by route and milepost, weighted by length onto sections that are cut differently."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pavemr_gis.model import Floats, InputError, Ints
from pavemr_gis.remedies import option

from ..findings import Findings
from .readings import Readings
from .repeats import choose_surveys
from .roles import KEYS, LABELS

WELL_COVERED = 0.9


@dataclass(frozen=True, eq=False)
class Spans:
    route: Ints
    """-1 for a route that no section is on."""
    start: Floats
    end: Floats

    def on(self, route: Ints) -> "Spans":
        """The same spans on these routes, but for those with no length."""
        return replace(self, route=np.where(self.end > self.start, route, -1))


def overlay(
    survey: Readings,
    pieces: Spans,
    sections: Spans,
    ids: np.ndarray,
    rule: str | None,
    findings: Findings,
) -> tuple[Ints, pd.DataFrame, np.ndarray]:
    """Each section's main survey row (-1 for none), its readings, and a section for each row."""
    pairs = _overlaps(pieces, sections)
    if pairs.empty:
        raise InputError(
            f"The routes of {survey.table.name} match, but its mileposts fall on no section. "
            "Check that both use the same unit, or name the columns, as "
            f"{option('on', 'ROUTE,FROM,TO=ROUTE,FROM,TO')}."
        )
    owners = np.full(len(pieces.route), None, dtype=object)
    owners[pairs["row"]] = ids[pairs["section"]]
    spans = pd.DataFrame({"route": pieces.route, "start": pieces.start, "end": pieces.end})
    groups = spans.groupby(list(spans), dropna=False).ngroup().to_numpy()
    groups = np.where(pd.notna(owners), groups, -1)
    chosen = choose_surveys(survey, groups, owners, rule, findings, owners)
    pairs = pairs.join(chosen.values, on="row", how="inner").reset_index(drop=True)
    pairs = _latest(pairs, list(survey.scales))
    weight = pairs.groupby(["section", "row"], as_index=False)["weight"].sum()
    main = weight.sort_values("weight", kind="stable").groupby("section")["row"].last()
    rows = main.reindex(range(len(ids)), fill_value=-1).to_numpy()
    values = chosen.values.reindex(rows).reset_index(drop=True)
    for role in (role for role in values if role not in (*KEYS, *LABELS)):
        sums = (pairs["weight"] * pairs[role]).groupby(pairs["section"]).sum(min_count=1)
        if role in ("length", "area"):
            shares = pairs["weight"] / (pieces.end - pieces.start)[pairs["row"]]
            values[role] = (shares * pairs[role]).groupby(pairs["section"]).sum(min_count=1)
        else:
            known = pairs["weight"].where(pairs[role].notna())
            values[role] = sums / known.groupby(pairs["section"]).sum()
    _report_cover(survey, pairs, sections, ids, findings)
    return rows, values, owners


def _overlaps(pieces: Spans, sections: Spans) -> pd.DataFrame:
    """Every stretch between two mileposts that a section and a survey row have in common."""
    route = np.concatenate([pieces.route, pieces.route, sections.route, sections.route])
    post = np.concatenate([pieces.start, pieces.end, sections.start, sections.end]).round(9)
    marks = pd.DataFrame({"route": route, "post": np.nan_to_num(post)})
    number = marks.groupby(["route", "post"]).ngroup().to_numpy()
    posts = np.zeros(number.max() + 2)
    posts[number] = marks["post"]
    n, m = len(pieces.route), len(sections.route)
    surveyed = _stretches("row", pieces, number[:n], number[n : 2 * n])
    planned = _stretches("section", sections, number[2 * n : 2 * n + m], number[2 * n + m :])
    pairs = planned.merge(surveyed, on="stretch")
    return pairs.assign(weight=np.diff(posts)[pairs["stretch"]])


def _stretches(name: str, spans: Spans, first: Ints, past: Ints) -> pd.DataFrame:
    sizes = np.where(spans.route >= 0, past - first, 0)
    owner = np.repeat(np.arange(len(sizes)), sizes)
    steps = np.arange(len(owner)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return pd.DataFrame({name: owner, "stretch": first[owner] + steps})


def _latest(pairs: pd.DataFrame, measures: list[str]) -> pd.DataFrame:
    """On each stretch, the latest rows with a condition. Rows that overlap share its length."""
    rank = pairs[measures].notna().any(axis=1) * 10_000.0
    if "surveyed" in pairs:
        rank += pairs["surveyed"].fillna(0)
    pairs = pairs[rank == rank.groupby([pairs["section"], pairs["stretch"]]).transform("max")]
    layers = pairs.groupby(["section", "stretch"])["row"].transform("size")
    return pairs.assign(weight=pairs["weight"] / layers)


def _report_cover(
    survey: Readings, pairs: pd.DataFrame, sections: Spans, ids: np.ndarray, findings: Findings
) -> None:
    if survey.scales:
        pairs = pairs[pairs[list(survey.scales)].notna().any(axis=1)]
    covered = pairs.groupby("section")["weight"].sum()
    share = covered / (sections.end - sections.start)[covered.index]
    short = share[share < WELL_COVERED]
    findings.each(
        "partly_surveyed",
        ids[short.index],
        [f"{survey.table.name} covers only {part:.0%} of its length." for part in short],
        "The surveyed part stands for the whole.",
    )
