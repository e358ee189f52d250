"""Fits a curve to each kind of road, and keeps it where it beats the profile's on unseen roads."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from pavemr_gis.inputs.schema import CONDITIONS
from pavemr_gis.model import TOLERANCE, Flags, Floats, Ints

from .curves import Pairs, fit_curves, forecast, pace_at
from .evidence import Evidence, Panel, learn
from .starting_point import StartingPoint
from .surveys import Surveys

FOLDS = 5
LEAST_SECTIONS = 10
"""A group with fewer sections that show wear cannot be tested, and keeps the profile's curves."""
OLDEST_AGE = 30
"""A road that was paved longer ago has probably had work since that nobody recorded."""
FITTED, NO_CHANGE, BUILT_IN = "calibrated", "no change", "built-in curves"


@dataclass(frozen=True, eq=False)
class Spans:
    """Each pair as the surveys gave it, in the order of `Evidence.pairs`."""

    section: Ints
    start: Floats
    """(pair, indicator)."""
    end: Floats
    years: Ints

    def take(self, rows: Flags) -> "Spans":
        return Spans(self.section[rows], self.start[rows], self.end[rows], self.years[rows])


@dataclass(frozen=True, eq=False)
class Fit:
    """The curves that some surveys give. Each part is worked out when it is first asked for."""

    surveys: Surveys
    start: StartingPoint
    works_jump: float | None
    """A rise above this is works, and no other is. None leaves that to the survey's model."""

    def until(self, year: int) -> "Fit":
        """The fit that could have been made at the end of this year."""
        readings, works = (
            rows[rows["year"] <= year] for rows in (self.surveys.readings, self.surveys.works)
        )
        return replace(self, surveys=replace(self.surveys, readings=readings, works=works))

    @cached_property
    def conditions(self) -> Floats:
        """(reading, indicator)."""
        return self.surveys.readings[CONDITIONS].to_numpy()

    @cached_property
    def measures(self) -> list[list[int]]:
        """The indicators, with those together that come from one measure and so share a curve."""
        alike: dict[bytes, list[int]] = {}
        for indicator, values in enumerate(self.conditions.T):
            alike.setdefault(values.tobytes(), []).append(indicator)
        return list(alike.values())

    @cached_property
    def panel(self) -> Panel:
        """The readings, with a section's series broken wherever works are known."""
        section, year = self.surveys.readings[["section", "year"]].to_numpy().T
        follows = np.diff(section, prepend=-1) == 0
        if self.works_jump is not None:
            rise = np.diff(self.conditions, axis=0, prepend=0.0).max(axis=1)
            follows &= rise <= self.works_jump + TOLERANCE
        gaps = pd.DataFrame({"section": section, "since": np.roll(year, 1), "until": year})
        near = gaps.reset_index().merge(self.surveys.works, on="section")
        # Work in a survey's own year may have come before it or after. A seal's slower wear is the
        # treatment's, and would be counted twice if it were also the curve's.
        last = near["year"] + np.maximum(0, self.start.sheltered_years(near["treatment"]) - 1)
        follows[near["index"][(near["year"] <= near["until"]) & (last >= near["since"])]] = False
        return Panel(section, year, follows)

    @cached_property
    def aged(self) -> Spans:
        """Sections with no two readings to compare, each from its last paving to its rating."""
        panel = self.panel
        latest = np.flatnonzero(np.diff(panel.section, append=-1) != 0)
        rows = latest[~np.isin(panel.section[latest], panel.section[panel.follows])]
        rated = pd.DataFrame({"section": panel.section[rows], "at": panel.year[rows], "row": rows})
        last = rated.merge(self.surveys.works, on="section").query("year <= at")
        last = last.drop_duplicates("section", keep="last")
        section, row = last["section"].to_numpy(int), last["row"].to_numpy(int)
        age, new = (last["at"] - last["year"]).to_numpy(int), self.start.resets(last["treatment"])
        usable = (new > 0).any(axis=1) & (age >= 1) & (age <= OLDEST_AGE)
        return Spans(section, new, self.conditions[row], age).take(usable)

    @cached_property
    def spans(self) -> Spans:
        panel, (earlier, later) = self.panel, self.panel.links()
        surveyed = Spans(
            panel.section[earlier],
            self.conditions[earlier],
            self.conditions[later],
            panel.year[later] - panel.year[earlier],
        )
        parts = zip(vars(surveyed).values(), vars(self.aged).values(), strict=True)
        return Spans(*map(np.concatenate, parts))

    @cached_property
    def evidence(self) -> list[Evidence]:
        """For each of the `measures`."""
        return [
            learn(
                self.panel,
                self.conditions[:, measure[0]],
                self._pairs_by_age(measure),
                self.start.kinds,
                self.start.paces_of(measure),
                hidden_works=self.works_jump is None,
            )
            for measure in self.measures
        ]

    def _pairs_by_age(self, measure: list[int]) -> Pairs:
        """Each age's ratings are shifted until their mean is their median, which a minority of
        roads with unrecorded works does not move far.
        """
        aged, kinds = self.aged, self.start.kinds
        end = pd.Series(aged.end[:, measure[0]])
        alike = end.groupby([kinds.group[kinds.of_section[aged.section]], aged.years])
        shifted = (end - alike.transform("mean") + alike.transform("median")).to_numpy()
        start = aged.start[:, measure].mean(axis=1)
        return Pairs(aged.section, start, shifted, aged.years, 1 / aged.years)

    @cached_property
    def weight(self) -> Floats:
        """(pair,): its weight by the measure that most suspects works."""
        return np.min([each.pairs.weight for each in self.evidence], axis=0)

    @cached_property
    def untouched(self) -> Flags:
        """(pair,): whether it more likely than not had no works."""
        earlier, later = self.panel.links()
        so_far = np.array([each.track.works.cumsum() for each in self.evidence])
        clear = (so_far[:, later] - so_far[:, earlier]).max(axis=0, initial=0) < 0.5
        return np.append(clear, np.ones(len(self.aged.section), dtype=bool))

    @cached_property
    def group(self) -> Ints:
        """(pair,)."""
        return self.start.kinds.group[self.start.kinds.of_section[self.spans.section]]

    def _by_indicator(self, paces: list[Floats]) -> Floats:
        """(kind, indicator, knot) from each measure's curves, on the knots of the profile's."""
        result = np.empty_like(self.start.paces)
        kinds, knots = np.arange(len(result))[:, None], np.linspace(0, 1, result.shape[2])
        for measure, own in zip(self.measures, paces, strict=True):
            result[:, measure] = pace_at(own, kinds, knots)[:, None]
        return result

    def errors(self, paces: Floats, spans: Spans) -> Floats:
        """(pair,): overall condition as a plan would forecast it less as found, on the survey's
        scale. `paces` is by (kind, indicator, knot).
        """
        kind, shown = self.start.kinds.of_section[spans.section], self.surveys.scale.from_condition
        ends = [
            forecast(paces[:, indicator], kind, start, spans.years)
            for indicator, start in enumerate(spans.start.T)
        ]
        return shown(self.start.weights @ np.array(ends)) - shown(spans.end @ self.start.weights)

    @cached_property
    def _folds(self) -> list[tuple[Flags, Floats]]:
        """Each fold's pairs, and the curves that are fitted to all other sections.

        A fold is a run of neighbouring ids in each group, since neighbouring sections wear alike.
        """
        sections, owner = np.unique(self.spans.section, return_inverse=True)
        kinds, folds = self.start.kinds, []
        alike = pd.Series(sections).groupby(kinds.group[kinds.of_section[sections]])
        fold = (alike.cumcount() * FOLDS // alike.transform("size")).to_numpy()[owner]
        for unseen in (fold == k for k in np.unique(fold)):
            paces = [
                fit_curves(each.pairs.take(~unseen), kinds, self.start.paces_of(own), each.paces)
                for own, each in zip(self.measures, self.evidence, strict=True)
            ]
            folds.append((unseen, self._by_indicator(paces)))
        return folds

    def unseen_errors(self, spans: Spans) -> dict[str, Floats]:
        """Each prediction's error on each pair, with curves fitted to the other sections."""
        own = np.zeros(len(spans.years))
        for unseen, paces in self._folds:
            own[unseen] = self.errors(paces, spans.take(unseen))
        return {FITTED: own} | self.rival_errors(spans)

    @cached_property
    def _tracked_spans(self) -> Spans:
        """`spans`, from the tracked conditions. Forecasts from the ratings themselves would favour
        whichever curve best mimics their regression to the mean.
        """
        start, end = self.spans.start.copy(), self.spans.end.copy()
        for measure, each in zip(self.measures, self.evidence, strict=True):
            start[:, measure], end[:, measure] = each.pairs.start[:, None], each.pairs.end[:, None]
        return replace(self.spans, start=start, end=end)

    def rival_errors(self, spans: Spans) -> dict[str, Floats]:
        rivals = {NO_CHANGE: np.zeros_like(self.start.paces), BUILT_IN: self.start.paces}
        return {name: self.errors(paces, spans) for name, paces in rivals.items()}

    @cached_property
    def groups(self) -> pd.DataFrame:
        """For each group its `sections` that show wear, the root mean square errors on unseen ones
        (`error_fitted`, `error_profile`), and whether its curves are the `fitted` ones.
        """
        size, kinds = len(self.start.groups), self.start.kinds
        worn = np.unique(self.spans.section[self.untouched])
        table = pd.DataFrame(
            {"sections": np.bincount(kinds.group[kinds.of_section[worn]], None, size)}
        )
        total = pd.Series(np.bincount(self.group, self.weight, size))
        total = total.where(table["sections"] >= LEAST_SECTIONS)
        errors = self.unseen_errors(self._tracked_spans)
        for column, name in (("error_fitted", FITTED), ("error_profile", BUILT_IN)):
            squares = np.bincount(self.group, self.weight * errors[name] ** 2, size)
            table[column] = np.sqrt(squares / total)
        return table.assign(fitted=table["error_fitted"] < table["error_profile"])

    @cached_property
    def fitted_paces(self) -> Floats:
        """(kind, indicator, knot), whether or not they passed their test."""
        return self._by_indicator([each.paces for each in self.evidence])

    @cached_property
    def paces(self) -> Floats:
        """(kind, indicator, knot): the curves to plan with."""
        fitted = self.groups["fitted"].to_numpy()[self.start.kinds.group]
        return np.where(fitted[:, None, None], self.fitted_paces, self.start.paces)
