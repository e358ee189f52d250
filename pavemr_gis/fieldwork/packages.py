"""Work packages: touching sections of one street or project, with one treatment and year."""

import math
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from pavemr_gis.inputs.streets import Streets, group_numbers, joined_shapes
from pavemr_gis.model import NOTHING, Floats, Ints, Plan

from .stretches import Stretch, stretches
from .visits import along_curve, visiting_order

TREATMENT = "treatment"
_DETAILS = ["section_id", "name", "district", "length_m", "width_m", "area_m2"]


@dataclass(frozen=True)
class Caps:
    """The most that one package may hold. Each field is a column of the works."""

    length_m: float = math.inf
    area_m2: float = math.inf
    cost: float = math.inf


@dataclass(frozen=True)
class Teams:
    """How the work is shared out. With neither field, one team does it all."""

    by: str | None = None
    """A column of the sections, or `TREATMENT`."""
    crews: int | None = None
    """So many neighbourhoods of about equal cost."""


def make_packages(
    plan: Plan, streets: Streets, node: int, caps: Caps, teams: Teams
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The packages of one node of the tree in the order of visits, and the works in them."""
    works = _works(plan, streets, node)
    rows, option = works.pop("row").to_numpy(), works.pop("option").to_numpy()
    place = np.full(len(streets.sections), -1)
    place[rows] = np.arange(len(rows))
    links = place[streets.links(None if teams.by == TREATMENT else teams.by)]
    links = links[(links >= 0).all(axis=1)]
    links = links[option[links[:, 0]] == option[links[:, 1]]]
    sizes = np.column_stack([works[name].fillna(0) / cap for name, cap in vars(caps).items()])
    found = list(stretches(links, streets.centres[rows], sizes))
    first = np.array([stretch.members[0] for stretch in found], dtype=int)
    order = np.array([work for stretch in found for work in stretch.members], dtype=int)
    package = np.repeat(np.arange(len(found)), [len(stretch.members) for stretch in found])

    packages = _describe(works, found, rows, streets)
    works = works.iloc[order].reset_index(drop=True)
    sums = works[["length_m", "area_m2", "cost"]].groupby(package)
    if streets.has_projects:
        names = works["project"].groupby(package).agg(lambda own: "; ".join(own.unique()))
        packages.insert(1, "project", names.astype(object))
    packages = packages.assign(sections=sums.size()).join(sums.sum())
    centres = pd.DataFrame(streets.centres[rows[order]]).groupby(package).mean().to_numpy()
    packages.insert(1, "team", _teams(packages, streets.sections.iloc[rows[first]], centres, teams))
    packages.insert(1, "visit", _visits(packages["team"], option[first], centres))

    shared = ["package_id", "visit", "team", "from_street", "to_street"]
    works = packages[shared].iloc[package].reset_index(drop=True).join(works)
    works.insert(2, "part", works.groupby(package).cumcount() + 1)
    if streets.mapped:
        works = gpd.GeoDataFrame(works, geometry=streets.sections.geometry.array[rows[order]])
        packages = gpd.GeoDataFrame(packages, geometry=joined_shapes(works.geometry, package))
    by_visit = ["team", "visit"]
    return (
        packages.sort_values(by_visit, ignore_index=True),
        works.sort_values([*by_visit, "part"], ignore_index=True),
    )


def number_packages(options: Ints, links: Ints) -> Ints:
    """A number for each package of one node, with no cap on their size.

    `links` are pairs of indices into `options`. An entry with no work gets a number of its own.
    """
    first, second = options[links].T
    return components(links[(first != NOTHING) & (first == second)], len(options))


def components(pairs: Ints, size: int) -> Ints:
    graph = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(size, size))
    return connected_components(graph, directed=False)[1]


def _works(plan: Plan, streets: Streets, node: int) -> pd.DataFrame:
    """In the order of their ids, so that nothing depends on the order of the input's rows."""
    tree, catalogue = plan.problem.tree, plan.problem.catalogue
    treated = np.flatnonzero(plan.choices[:, node] != NOTHING)
    rows, option = np.flatnonzero(streets.sections["planned"])[treated], plan.choices[treated, node]
    details = [*_DETAILS, "project"] if streets.has_projects else _DETAILS
    works = pd.DataFrame(streets.sections[details]).iloc[rows]
    return works.assign(
        year=int(tree.years[tree.node_year[node]]),
        treatment=np.array(catalogue.labels, dtype=object)[option],
        treatment_name=np.array(catalogue.names, dtype=object)[option],
        cost=plan.outcome.agency_cost[treated, node],
        row=rows,
        option=option,
    ).sort_values("section_id", ignore_index=True)


def _describe(
    works: pd.DataFrame, found: list[Stretch], rows: Ints, streets: Streets
) -> pd.DataFrame:
    """A package is named for its year and its lowest section id."""
    marks = [(min(s.members), s.members[0], s.members[:2][-1], *s[1:]) for s in found]
    lowest, first, second, last, before_last = np.array(marks, dtype=int).reshape(-1, 5).T
    lead = works.iloc[lowest].reset_index(drop=True)

    def meets(end: Ints, inner: Ints, side: int) -> pd.Series:
        points = streets.outer_end(rows[end], rows[inner], side)
        return pd.Series(streets.cross_streets(points, rows[end]), dtype=object)

    names = zip(lead["year"], lead["section_id"], strict=True)
    return pd.DataFrame(
        {
            "package_id": pd.Series([f"{year}-{section}" for year, section in names], dtype=object),
            **lead[["year", "treatment", "treatment_name"]],
            "street": lead["name"],
            "from_street": meets(first, second, 0),
            "to_street": meets(last, before_last, 1),
            "district": lead["district"],
        }
    )


def _teams(packages: pd.DataFrame, leads: pd.DataFrame, centres: Floats, teams: Teams) -> list[str]:
    if teams.crews:
        order, cost = along_curve(np.nan_to_num(centres)), packages["cost"].to_numpy() + 1e-9
        middle = (cost[order].cumsum() - cost[order] / 2) / (cost.sum() or 1)
        crew = (middle * teams.crews).astype(int)[np.argsort(order)] + 1
        return [f"Crew {number:0{len(str(teams.crews))}d}" for number in crew]
    if teams.by is None:
        return [""] * len(packages)
    values = packages["treatment_name"] if teams.by == TREATMENT else leads[teams.by]
    spelling = {-1: f"No {teams.by}"}
    return [
        spelling.setdefault(group, str(value).strip().removesuffix(".0"))
        for group, value in zip(group_numbers(values).tolist(), values, strict=True)
    ]


def _visits(team: pd.Series, option: Ints, centres: Floats) -> Ints:
    """Each team's visits from 1: a round for each treatment, since each needs its own plant."""
    visit, made = np.zeros(len(team), dtype=int), dict.fromkeys(team, 0)
    for (name, _), members in sorted(team.groupby([team, option]).indices.items()):
        visit[members[visiting_order(centres[members])]] = made[name] + 1 + np.arange(len(members))
        made[name] += len(members)
    return visit
