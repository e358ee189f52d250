"""The Wear page: a curve and a service life for each kind of road, and treatments' effects."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from pavemr_gis.inputs.amounts import read_number
from pavemr_gis.inputs.data import PlanningData
from pavemr_gis.inputs.loading import Loader
from pavemr_gis.inputs.schema import CONDITIONS, SECTION_PARAMETERS
from pavemr_gis.inputs.sources import section_classes
from pavemr_gis.inputs.suitability import surfaces_of
from pavemr_gis.inputs.table import Table, name_key
from pavemr_gis.inputs.wear_curves import read_curves, years_to
from pavemr_gis.inputs.wording import about
from pavemr_gis.model import GOOD, NOTHING, POOR, Floats, InputError, Ints, Problem, start, step
from pavemr_gis.model.arrays import OVERALL
from pavemr_gis.outputs.palette import CONDITION, option_symbols

from .draft import Draft, View

YEARS = 40
YEARS_AFTER = 5
"""How long after a treatment its effect is put in words."""
KEYS = ("road_class", "surface", "family")


class WearKind(NamedTuple):
    """Roads that can have a service life of their own. `scope` names them in `wear_curves`."""

    scope: dict[str, str]
    sections: Ints

    @property
    def key(self) -> str:
        return "|".join(self.scope.get(column, "") for column in KEYS)

    @property
    def label(self) -> str:
        words = ", ".join({name_key(word): word for word in self.scope.values()}.values())
        return words[0].upper() + words[1:]


def wear_kinds(loader: Loader, data: PlanningData) -> list[WearKind]:
    """By standard class and surface, and by family where a curve names one. The commonest first."""
    sections, rows = loader.network.sections, loader.roads.rows
    curves = data.network.tables.get("wear_curves", data.network.tables.get("deterioration"))
    named = set(map(name_key, curves["family"].dropna())) if "family" in curves else set()  # type: ignore[index,operator]
    families = [
        name if name_key(name) in named else ""
        for name in sections["family"].fillna("").astype(str)
    ]
    columns = (
        section_classes(loader.network).fillna("").to_numpy(),
        surfaces_of(sections),
        families,
    )
    frame = pd.DataFrame(dict(zip(KEYS, columns, strict=True))).iloc[rows]
    kinds = [
        WearKind({key: name for key, name in zip(KEYS, names, strict=True) if name}, members)
        for names, members in frame.groupby(list(KEYS)).indices.items()
    ]
    return sorted(kinds, key=lambda kind: -len(kind.sections))


def with_lives(draft: Draft, loader: Loader, data: PlanningData) -> pd.DataFrame:
    """`wear_curves` with the typed service lives.

    A life for roads of no class would hold for every class, so those get their present one too.
    """
    kinds = wear_kinds(loader, data)
    lives: dict[str, float] = {}
    for kind in (kind for kind in kinds if kind.key in draft.lives):
        with about(f"The service life of {kind.label}"):
            if not 1 <= (years := read_number(draft.lives[kind.key])) <= 200:
                raise InputError(f"{years:g} is out of range. Give the years, from 1 to 200.")
        for other in (each for each in kinds if kind.scope.items() <= each.scope.items()):
            lives.setdefault(other.key, _life(data.problem, other))
        lives[kind.key] = years
    changed = [kind for kind in kinds if kind.key in lives]
    table = Table("wear_curves", data.network.tables["wear_curves"])
    scopes = [{key: name_key(name) for key, name in kind.scope.items()} for kind in changed]
    theirs = [row for curve in read_curves(table) if curve.key in scopes for row in curve.rows]
    is_replaced = np.isin(np.arange(len(table)), theirs) & ~table.blank("service_life")
    added = pd.DataFrame([{**kind.scope, "service_life": lives[kind.key]} for kind in changed])
    return pd.concat([table.frame[~is_replaced], added], ignore_index=True)


def wear_view(loader: Loader, data: PlanningData, verdict: str) -> View:
    kinds, scale = wear_kinds(loader, data), data.settings.scale
    new = _new_roads(loader, data, np.array([kind.sections[0] for kind in kinds]))
    untreated = _course(new, np.full(len(kinds), NOTHING), np.zeros(len(kinds), dtype=int))
    curves = [
        {
            "key": kind.key,
            "label": kind.label,
            "sections": len(kind.sections),
            "life": "" if data.problem.pace is None else f"{_life(data.problem, kind):.3g}",
            "points": list(enumerate(course)),
            "usual": "6",
            "effects": [],
        }
        for kind, course in zip(kinds, untreated, strict=True)
    ]
    for place, effect in _effects(new, untreated, data):
        curves[place]["effects"].append(effect)  # type: ignore[attr-defined]
    poor = f"{scale.name} {scale.text(POOR)}"
    note = f"A service life is the years that a new road takes to reach {poor}, with no work."
    if data.problem.pace is None:
        note = "These roads wear by age, as the table deterioration says. To set service lives, "
        note += "choose the city or highway profile."
    edges = (0.0, POOR, GOOD, 1.0)
    axes = {
        "name": scale.name,
        "years": YEARS,
        "ticks": [(edge, scale.text(edge)) for edge in edges],
        "bands": [(*edges[k : k + 2], symbol.colour) for k, symbol in enumerate(CONDITION)],
    }
    more = {"is_editable": data.problem.pace is not None, "note": note, "verdict": verdict}
    return {"wear": {"curves": curves, "axes": axes, **more}}


def _life(problem: Problem, kind: WearKind) -> float:
    if problem.pace is None:
        raise InputError("These roads wear by age, so they have no service life to change.")
    pace = problem.pace[problem.family[kind.sections[0]]]
    return round(years_to(np.average(pace, axis=0, weights=problem.weights), POOR), 2)


def _new_roads(loader: Loader, data: PlanningData, examples: Ints) -> Problem:
    """The problem of these sections as if they were new, over the years that the chart shows."""
    sections = loader.network.sections.iloc[loader.roads.rows[examples]].reset_index(drop=True)
    sections = sections.drop(columns=[*SECTION_PARAMETERS, "project"], errors="ignore")
    sections = sections.assign(**dict.fromkeys(CONDITIONS, 1.0), surveyed=np.nan)
    used = ("settings", "treatments", "wear_curves", "deterioration", "words")
    tables = {name: rows for name, rows in data.network.tables.items() if name in used}
    tables["treatments"] = tables["treatments"].assign(unit_cost=1.0)
    network = replace(loader.network, sections=sections, tables=tables)
    plain = {"condition_weight": "area", "min_project_length": "0"}
    return Loader(network, {"budget": 1, "years": YEARS, "settings": plain}, True).data().problem


def _course(problem: Problem, options: Ints, years: Ints) -> Floats:
    """(section, age): overall condition, where each section gets its option in its year."""
    state = start(problem)
    course = [problem.overall(state.condition)]
    for t in range(YEARS):
        state = step(problem, state, np.where(years == t, options, NOTHING)).state
        course.append(problem.overall(state.condition))
    return np.column_stack(course).round(4)


def _effects(new: Problem, untreated: Floats, data: PlanningData) -> list[tuple[int, View]]:
    """Each suitable treatment on each road, done in the middle of its range of condition."""
    roads, treatments = np.nonzero(~new.forbidden.all(axis=1))
    low, high = (
        limits[roads, treatments, OVERALL].clip(0.1, 1)
        for limits in (new.trigger_low, new.trigger_high)
    )
    ages = (untreated[roads] > ((low + high) / 2)[:, None]).sum(axis=1).clip(1, YEARS - YEARS_AFTER)
    courses = _course(new.take(roads), treatments + 1, ages - 1)
    symbols, scale = option_symbols(new.catalogue), data.settings.scale
    effects: list[tuple[int, View]] = []
    for road, k, age, course in zip(roads, treatments, ages, courses, strict=True):
        treatment, plain, later = new.catalogue.treatments[k], untreated[road], age + YEARS_AFTER
        words = (
            f"{treatment.name} in year {age} takes {scale.name} from {scale.text(plain[age])} to "
            f"{scale.text(course[age])}. In year {later} it is {scale.text(course[later])}, "
            f"against {scale.text(plain[later])} with no work."
        )
        points = [(age, plain[age]), *list(enumerate(course))[age:]]
        look = {"name": treatment.name, "colour": symbols[k + 1].colour}
        effects.append(
            (int(road), {"treatment": treatment.code, **look, "points": points, "words": words})
        )
    return effects
