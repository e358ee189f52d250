"""What a plan would assume without calibration: the profile's curves and the treatments."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from pavemr_gis.inputs.config import Request
from pavemr_gis.inputs.data import Network
from pavemr_gis.inputs.findings import Findings
from pavemr_gis.inputs.precedence import tables_and_settings
from pavemr_gis.inputs.profiles import built_in
from pavemr_gis.inputs.profiles.choice import choose_profile
from pavemr_gis.inputs.roads import Roads
from pavemr_gis.inputs.settings import read_settings
from pavemr_gis.inputs.table import Table, name_key
from pavemr_gis.inputs.treatments import complete, make_catalogue
from pavemr_gis.inputs.wear_curves import make_pace, with_profile
from pavemr_gis.model import INDICATORS, N_INDICATORS, TOLERANCE, Catalogue, Floats, Ints

from .curves import KNOTS, Kinds, pace_at
from .surveys import LABELS, Surveys

_PAVING = re.compile(
    r"overlay|inlay|mill|recon|rebuil|reclam|reclaim|rehab|resurf|pav(e|ing)|\bnew\b"
)
_NEW_ROAD = 0.96
"""The condition after paving, where no treatment says it."""
NOT_LISTED = -1


@dataclass(frozen=True, eq=False)
class StartingPoint:
    """A kind is a distinct family, surface and class. A group is a family, or else a surface."""

    profile: str
    labels: pd.DataFrame
    """Each kind's `family`, `surface` and `road_class`."""
    kind: Ints
    """(section,)."""
    paces: Floats
    """(kind, indicator, knot): the profile's curves."""
    weights: Floats
    """(indicator,), summing to 1."""
    treatments: Table
    """Complete, with the profile's rows and cells."""
    own_treatments: pd.DataFrame | None
    """As the user gave them."""

    @cached_property
    def _group_names(self) -> pd.Series:
        return self.labels["family"].fillna(self.labels["surface"])

    @cached_property
    def groups(self) -> list[str]:
        """Each group's name."""
        unnamed = "All roads" if self._group_names.isna().all() else "Other roads"
        return self._group_names.drop_duplicates().fillna(unnamed).tolist()

    @cached_property
    def kinds(self) -> Kinds:
        return Kinds(self.kind, pd.factorize(self._group_names, use_na_sentinel=False)[0])

    def kind_name(self, kind: int) -> str:
        words = {name_key(word): word for word in self.labels.iloc[kind].dropna()[::-1]}
        return ", ".join(reversed(words.values())) or self.groups[self.kinds.group[kind]]

    def mean_of(self, indicators: list[int], values: Floats) -> Floats:
        """The weighted mean of `values`, which has a row for each of these indicators."""
        return np.average(values, 0, self.weights[indicators])

    def exact(self, indicators: list[int]) -> Floats:
        """(kind, knot): the profile's curves for a measure that stands for these indicators."""
        return self.mean_of(indicators, self.paces.swapaxes(0, 1)[indicators])

    def paces_of(self, indicators: list[int]) -> Floats:
        """`exact`, at the `KNOTS` of a fitted curve."""
        return pace_at(self.exact(indicators), np.arange(len(self.paces))[:, None], KNOTS)

    @cached_property
    def catalogue(self) -> Catalogue:
        return make_catalogue(self.treatments)

    def treatment(self, name: str | None) -> int:
        """The treatment with this code or name, or `NOT_LISTED`."""
        listed = list(enumerate(self.catalogue.treatments))
        known = {name_key(t.name): k for k, t in listed} | {name_key(t.code): k for k, t in listed}
        return known.get(name_key(name or ""), NOT_LISTED)

    def effect(self, name: str | None) -> "Effect":
        """What a work is first assumed to do. One that is not listed is judged by its name."""
        if (k := self.treatment(name)) == NOT_LISTED:
            paving = name is None or bool(_PAVING.search(name.lower()))
            return Effect(np.full(N_INDICATORS, _NEW_ROAD * paving), np.zeros(N_INDICATORS), paving)
        listed = self.catalogue.treatments[k]
        early, years = (self.treatments.numbers(c)[k] for c in ("early_wear", "protection_years"))
        reset, gain = np.array(listed.reset_to), np.array(listed.gain)
        return Effect(reset, gain, listed.resets_curve, float(early), int(years))

    def _effects(self, names: pd.Series) -> tuple[Ints, list["Effect"]]:
        """Each name's index into a list of effects, whose last is that of a missing name."""
        codes, distinct = pd.factorize(names)
        return codes, [self.effect(name) for name in [*distinct, None]]

    def resets(self, names: pd.Series) -> Floats:
        """(work, indicator): the condition that each paving leaves; 0 for lighter work."""
        codes, effects = self._effects(names)
        return np.array([np.where(e.reset > 0, e.reset, _NEW_ROAD) * e.renews for e in effects])[
            codes
        ]

    def sheltered_years(self, names: pd.Series) -> Ints:
        """(work,): the years for which each seal slows wear."""
        codes, effects = self._effects(names)
        return np.array([effect.sheltered_years for effect in effects])[codes]


@dataclass(frozen=True, eq=False)
class Effect:
    """What a treatment does to each indicator, and to the wear that follows."""

    reset: Floats
    gain: Floats
    renews: bool
    """Whether it is paving, from which a road's age is counted."""
    early_wear: float = 1.0
    protection_years: int = 0

    @property
    def sheltered_years(self) -> int:
        return self.protection_years * (self.early_wear < 1 and not self.renews)

    def shelter(self, year: int) -> float:
        """The factor on wear in a year after the work, counted from 0."""
        over = min(1, year / self.protection_years) if self.protection_years else 1
        return self.early_wear + (1 - self.early_wear) * over


def starting_point(surveys: Surveys, request: Request, findings: Findings) -> StartingPoint:
    """Choose the profile as a plan does, and read any curves and treatments that the user gave."""
    sections = surveys.sections.assign(planned=True, area_m2=1.0)
    network = Network("the surveys", sections, (), {}, pd.DataFrame(), (), surveys.scale.setting)
    frames, given = tables_and_settings(network, {}, request)
    profile = choose_profile(network, request, {}, given, False, findings)
    settings = read_settings({**profile.settings, **given}, network.scale)
    treatments, curves = (
        Table(name, *frames[name], settings.condition_scale) if name in frames else Table(name)
        for name in ("treatments", "wear_curves")
    )
    kind = sections.groupby(LABELS, dropna=False).ngroup().to_numpy()
    examples = sections.iloc[np.unique(kind, return_index=True)[1]].reset_index(drop=True)
    if len(curves) or "wear_curves" in profile.tables:
        base = profile if "wear_curves" in profile.tables else built_in("city")
        roads = Roads(replace(network, sections=examples), settings, Findings())
        family, paces = make_pace(with_profile(curves, base), roads)
        paces = paces[family]
    else:
        losses = np.array([profile.yearly_loss[name] for name in INDICATORS])
        paces = np.tile(losses[:, None], (len(examples), 1, len(KNOTS)))
    weights = np.array(settings.weights) + TOLERANCE
    return StartingPoint(
        profile=profile.name,
        labels=examples[LABELS],
        kind=kind,
        paces=paces,
        weights=weights / weights.sum(),
        treatments=complete(treatments, profile, settings.builtin_treatments, Findings()),
        own_treatments=treatments.frame if len(treatments) else None,
    )
