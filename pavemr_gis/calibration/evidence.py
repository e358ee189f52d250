"""From one measure's readings to weighted pairs, and from those to curves, by turns."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from pavemr_gis.model import Flags, Floats, Ints

from .curves import Kinds, Pairs, fit_curves, forecast
from .tracking import STATES, Series, SurveyModel, Track, follow

LONGEST_PAIR = 10
"""Readings further apart than these years are paired only if none lies between."""
_ROUNDS_ON_SAMPLE, _ROUNDS_ON_ALL = 10, 2
_SETTLED = 0.02
"""The rounds stop once neither the noise nor any pace changes by this share."""
_SAMPLE_READINGS = 12_000
_MOST_REWEIGHTING = 10.0


@dataclass(frozen=True, eq=False)
class Panel:
    """Every reading's section and year, in that order."""

    section: Ints
    year: Ints
    follows: Flags
    """Whether the reading before is of the same section, with no known works in between."""

    @property
    def series(self) -> Ints:
        return np.cumsum(~self.follows) - 1

    def take(self, rows: Flags) -> "Panel":
        """A reading whose forerunner is left out starts a new series."""
        return Panel(self.section[rows], self.year[rows], (self.follows & np.roll(rows, 1))[rows])

    def links(self) -> tuple[Ints, Ints]:
        """The earlier and the later reading of each pair within a series."""
        series, earlier, later = self.series, [], []
        for lag in range(1, LONGEST_PAIR + 1):
            near = (self.year[lag:] - self.year[:-lag] <= LONGEST_PAIR) | (lag == 1)
            earlier.append(np.flatnonzero((series[lag:] == series[:-lag]) & near))
            later.append(earlier[-1] + lag)
        return np.concatenate(earlier), np.concatenate(later)


@dataclass(frozen=True, eq=False)
class Evidence:
    """One measure's curves, with all that they rest on."""

    paces: Floats
    """(kind, knot)."""
    pairs: Pairs
    """Those of `Panel.links` in their order, then any others that were given."""
    track: Track
    model: SurveyModel


def learn(
    panel: Panel, values: Floats, others: Pairs, kinds: Kinds, profile: Floats, hidden_works: bool
) -> Evidence:
    """Fit the curves and the model of the survey by turns, since each needs the other.

    The first rounds of a large survey use only some of its sections, to save time.
    """
    model, paces = SurveyModel.guess(values, len(profile), hidden_works), profile
    sample = panel.section % (1 + len(values) // _SAMPLE_READINGS) == 0
    rounds = [np.ones_like(sample)] * _ROUNDS_ON_ALL + [sample] * _ROUNDS_ON_SAMPLE
    while rounds:
        rows, noise = rounds.pop(), model.noise
        part = panel.take(rows)
        readings = Series(part.series, kinds.of_section[part.section], part.year, values[rows])
        track, model = follow(readings, paces, model)
        pairs = _weighted_pairs(part, track, paces, readings.kind).joined(others)
        fitted = fit_curves(pairs, kinds, profile, paces)
        if max(abs(model.noise / noise - 1), np.abs(fitted / paces - 1).max()) < _SETTLED:
            rounds = [] if rows.all() else rounds[:_ROUNDS_ON_ALL]
        # A curve that is too steep lowers the tracked conditions, and so makes the next fit too
        # flat. Half steps keep that from swinging to and fro.
        paces = np.sqrt(paces * fitted) if paces is not profile else fitted
    return Evidence(fitted, pairs, track, model)


def _weighted_pairs(panel: Panel, track: Track, paces: Floats, kind: Ints) -> Pairs:
    """Each pair counts by the chance that it had no works, and less the longer it is.

    It starts from the tracked condition. From the reading itself, a lucky high one would seem to
    wear fast and an unlucky low one slowly (regression to the mean).
    """
    earlier, later = panel.links()
    years, works = panel.year[later] - panel.year[earlier], track.works.cumsum()
    untouched = np.maximum(0.0, 1 - (works[later] - works[earlier]))
    # Roads that wear fast are paved or dropped before a long pair ends. Those that did pass through
    # the same conditions stand in for them (inverse probability of censoring weights).
    staying = _chance_of_staying(panel, track)
    rarity = -np.log(np.interp(track.before, STATES, staying)).cumsum()
    stands_for = np.minimum(np.exp(rarity[later - 1] - rarity[earlier]), _MOST_REWEIGHTING)
    # Where hardly any stay, none can stand in. So a long pair counts for little if its curve would
    # have taken it into such conditions, whatever the road itself did.
    on_the_way = panel.year[later - 1] - panel.year[earlier]
    expected = forecast(paces, kind[earlier], track.before[earlier], on_the_way)
    typical = np.where(
        on_the_way > 0, np.interp(expected, STATES, staying / staying.max()) ** 2, 1.0
    )
    weight = untouched * stands_for * typical / years
    return Pairs(panel.section[earlier], track.before[earlier], track.reading[later], years, weight)


def _chance_of_staying(panel: Panel, track: Track) -> Floats:
    """(state,): the share of the roads in that condition that are next read without works."""
    stays = np.roll(panel.follows * np.maximum(0.0, 1 - track.works), -1)
    state = np.rint(track.before * (len(STATES) - 1)).astype(int)
    could = panel.year < panel.year.max()
    stayed, total = (
        gaussian_filter1d(np.bincount(state, flags * 1.0, len(STATES)), 2)
        for flags in (stays * could, could)
    )
    # A condition in which no road was seen counts as one in which none stays.
    return np.maximum(stayed / (total + 0.2), 0.2)
