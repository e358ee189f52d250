"""What the map book and the crew sheets say."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..review.stored_plan import Row
from ..words import Words
from .maps import Map, ends_of
from .pages import Key, Part
from .tables import Column, Table
from .work import PlannedWork

Facts = list[tuple[str, str]]

MOST_NUMBERED = 80  # On one map. More would hide the work.
NUMBER = Column("No.", 0.6, is_number=True)
STREET_COLUMNS = (Column("Street", 5), Column("From", 5.4), Column("To", 5.8))
PROJECT_COLUMNS = (Column("Project", 16),)  # A project's name gives its ends.
WORK_COLUMNS = (
    Column("Treatment", 3),
    Column("Length", 0.3, is_number=True),
    Column("Area", 0.3, is_number=True),
    Column("Cost", 0.3, is_number=True),
)
SECTION_COLUMNS = (
    Column("Section", 2),
    Column("Length", 1, is_number=True),
    Column("Width", 0.6, is_number=True),
    Column("Area", 2.4, is_number=True),
)
TO_FILL_IN = (
    *(Column(status, 0) for status in ("Done", "Started", "Skipped")),
    Column("Date", 2),
    Column("Notes", 6),
)
LEFT_BLANK = (("Done by", ""), ("Actual cost", ""))


def map_book(work: PlannedWork, years: Sequence[int], district_field: str) -> Iterator[Part]:
    """For each district, or else the whole network, a part for each year."""
    for district, packages in (work.packages() or {"": []}).items():
        # A bare code, such as 7, would not say what it is.
        place = f"{district_field.capitalize()} {district}" if len(district) < 4 else district
        for year in years:
            own = [package for package in packages if package["year"] == year]
            facts = _amounts(own, work.words)
            if district:
                yield _overview(work, f"{place}: works in {year}", facts, own, packages)
            else:
                budget = ("Budget", work.words.money(work.years[year]["budget"]))
                facts = [budget, *facts, *_condition(work, year)]
                yield _overview(work, f"Works in {year}", facts, own, packages)


def crew_sheets(work: PlannedWork, year: int, fields: Sequence[str]) -> Iterator[Part]:
    """For each team, its list of visits and then a sheet for each. `fields` are the user's own."""
    sections, details = work.sections(), work.details(fields)
    columns = [*SECTION_COLUMNS, *(Column(field, 1) for field in fields), *TO_FILL_IN]
    for team, packages in (work.packages() or {"": []}).items():
        heading = f"Order of visits in {year}" + f": {team}" * bool(team)
        yield _overview(work, heading, _amounts(packages, work.words), packages, packages)
        for package in packages:
            rows = [_line(each, details, work.words) for each in sections[package["package_id"]]]
            yield _sheet(work, package, len(packages), Table(columns, rows, is_form=True))


def _overview(
    work: PlannedWork, heading: str, facts: Facts, packages: list[Row], in_view: list[Row]
) -> Part:
    words, by_project = work.words, "projects" in work.plan.summary
    place = PROJECT_COLUMNS if by_project else STREET_COLUMNS
    rows = [
        [
            str(package["visit"]),
            *([package["project"]] if by_project else _street_and_ends(package)),
            package["treatment_name"],
            *_sums([package], words),
        ]
        for package in packages
    ]
    total = ["", "Total", *[""] * len(place), *_sums(packages, words)]
    table = Table((NUMBER, *place, *WORK_COLUMNS), rows, total)
    shown = None
    if work.ground:
        view = work.ground.view_of([package["feature"] for package in in_view])
        features = [package["feature"] for package in packages]
        shown = Map(work.ground, view, features, numbered=len(packages) <= MOST_NUMBERED)
    legend = _legend(work, packages, with_amounts=True)
    return Part(heading, work.scenario, facts, legend, shown, table if rows else None)


def _sheet(work: PlannedWork, package: Row, visits: int, table: Table) -> Part:
    length, area, cost = _sums([package], work.words)
    facts = [("From", package["from_street"]), ("To", package["to_street"])]
    ground, feature, shown = work.ground, package["feature"], None
    if ground and (ends := ends_of(feature)):
        shown = Map(ground, ground.view_of([feature], margin=0.15), [feature], ends=ends)
        places = map(ground.to_degrees.transform, ends) if ground.is_on_earth else ()
        facts += [(f"{k} (lat., long.)", f"{p.y():.5f}, {p.x():.5f}") for k, p in zip("AB", places)]
    facts += [
        ("Length", length),
        ("Area", area),
        ("Planned cost", cost),
        ("District", package["district"]),
        ("Team", package["team"] != package["district"] and package["team"]),
        ("Visit", f"{package['visit']} of {visits} in {package['year']}"),
        ("Project", package.get("project")),
        ("Package", package["package_id"]),
    ]
    return Part(
        f"{package['visit']}. {_street(package)}: {package['treatment_name']}",
        work.scenario,
        [*((label, str(value)) for label, value in facts if value), *LEFT_BLANK],
        _legend(work, [package], with_amounts=False) if shown else [],
        shown,
        table,
        map_share=0.62,
    )


def _line(section: Row, details: dict[str, list[str]], words: Words) -> list[str]:
    return [
        str(section["section_id"]),
        words.length(section["length_m"]),
        words.length(section["width_m"], decimals=1),
        words.area(section["area_m2"]),
        *details.get(section["section_id"], []),
        *[""] * len(TO_FILL_IN),
    ]


def _legend(work: PlannedWork, packages: list[Row], *, with_amounts: bool) -> list[Key]:
    """In the catalogue's order."""
    keys = []
    for code in work.symbols or dict.fromkeys(package["treatment"] for package in packages):
        if own := [package for package in packages if package["treatment"] == code]:
            amounts = (
                work.words.distance(_sum(own, "length_m")),
                work.words.money(_sum(own, "cost")),
            )
            detail = "  ·  ".join(filter(None, amounts)) if with_amounts else ""
            keys.append(Key(work.symbols.get(code), own[0]["treatment_name"], detail))
    return [*keys, Key(work.road_symbol, "Other roads")] if work.ground else keys


def _amounts(packages: list[Row], words: Words) -> Facts:
    if not packages:
        return [("Works", "None planned")]
    facts = [
        ("Cost of works", words.money(_sum(packages, "cost"))),
        ("Length", words.distance(_sum(packages, "length_m"))),
        ("Sections", f"{_sum(packages, 'sections'):,}"),
        ("Packages", f"{len(packages):,}"),
    ]
    return [fact for fact in facts if fact[1]]


def _condition(work: PlannedWork, year: int) -> Facts:
    figures, summary = work.years[year], work.plan.summary
    decimals = work.plan.scale["decimals"] + 1
    facts = [
        (
            f"Mean {summary['condition_name']} at the year's end",
            f"{figures['condition']:.{decimals}f}",
        ),
        ("Area then in poor condition", f"{figures['poor_share']:.1%}"),
    ]
    if skipped := int(summary["sections_skipped"]):
        facts.append(("Sections not planned", f"{skipped:,}"))
    return facts


def _street(package: Row) -> str:
    return str(package["street"] or f"Package {package['package_id']}")


def _street_and_ends(package: Row) -> list[str]:
    return [_street(package), package["from_street"] or "", package["to_street"] or ""]


def _sum(packages: list[Row], column: str) -> float:
    return sum(package[column] or 0 for package in packages)


def _sums(packages: list[Row], words: Words) -> list[str]:
    length, area, cost = (_sum(packages, column) for column in ("length_m", "area_m2", "cost"))
    return [words.length(length), words.area(area), words.money(cost)]
