"""What the map book and the crew sheets say."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..layers.stored_plan import Row
from .maps import MOST_NUMBERED, Map
from .pages import Key, Part
from .tables import Column, Table
from .words import Words
from .work import PlannedWork

Facts = list[tuple[str, str]]

PACKAGE_COLUMNS = (
    Column("No.", 1.2, is_number=True),
    Column("Street", 5),
    Column("From", 5),
    Column("To", 5),
    Column("Treatment", 4.6),
    Column("Length", 2.1, is_number=True),
    Column("Area", 2.6, is_number=True),
    Column("Cost", 2.8, is_number=True),
)
SECTION_COLUMNS = (
    Column("Section", 3.4),
    Column("Length", 2, is_number=True),
    Column("Width", 1.8, is_number=True),
    Column("Area", 2.4, is_number=True),
    Column("Done", 1.5),
    Column("Started", 1.7),
    Column("Skipped", 1.8),
    Column("Date", 2.6),
    Column("Other treatment, notes", 9),
)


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
                yield _overview(work, f"Works in {year}", facts, own, [])


def crew_sheets(work: PlannedWork, year: int) -> Iterator[Part]:
    """For each team, its list of visits and then a sheet for each."""
    sections = work.sections()
    for team, packages in (work.packages() or {"": []}).items():
        heading = f"Order of visits in {year}" + f": {team}" * bool(team)
        yield _overview(work, heading, _amounts(packages, work.words), packages, packages)
        for package in packages:
            yield _sheet(work, package, sections[package["package_id"]], len(packages))


def _overview(
    work: PlannedWork, heading: str, facts: Facts, packages: list[Row], in_view: list[Row]
) -> Part:
    words = work.words
    rows = [
        [
            str(package["visit"]),
            _street(package),
            package["from_street"] or "",
            package["to_street"] or "",
            package["treatment_name"],
            *_sums([package], words),
        ]
        for package in packages
    ]
    table = Table(PACKAGE_COLUMNS, rows, ["", "Total", "", "", "", *_sums(packages, words)])
    numbered = len(packages) <= MOST_NUMBERED
    shown = _map(work, packages, in_view, numbered=numbered)
    legend = _legend(work, packages, with_amounts=True)
    return Part(heading, work.scenario, facts, legend, shown, table if rows else None)


def _sheet(work: PlannedWork, package: Row, sections: list[Row], visits: int) -> Part:
    words = work.words
    length, area, cost = _sums([package], words)
    facts = [
        ("From", package["from_street"]),
        ("To", package["to_street"]),
        ("Length", length),
        ("Area", area),
        ("Planned cost", cost),
        ("District", package["district"]),
        ("Team", package["team"] != package["district"] and package["team"]),
        ("Visit", f"{package['visit']} of {visits} in {package['year']}"),
        ("Package", package["package_id"]),
    ]
    known = [(label, str(value)) for label, value in facts if value]
    known += [("Crew", ""), ("Actual cost", "")]
    rows = [
        [
            str(section["section_id"]),
            words.length(section["length_m"]),
            words.length(section["width_m"], decimals=1),
            words.area(section["area_m2"]),
            *[""] * 5,
        ]
        for section in sections
    ]
    has_shape = package["feature"].hasGeometry()
    return Part(
        f"{package['visit']}. {_street(package)}: {package['treatment_name']}",
        work.scenario,
        known,
        _legend(work, [package], with_amounts=False) if has_shape else [],
        _map(work, [package], [package], numbered=False) if has_shape else None,
        Table(SECTION_COLUMNS, rows, is_form=True),
        map_share=0.62,
    )


def _map(
    work: PlannedWork, packages: list[Row], in_view: list[Row], *, numbered: bool
) -> Map | None:
    if work.ground is None:
        return None
    view = work.ground.view_of([package["feature"] for package in in_view])
    return Map(work.ground, view, [package["feature"] for package in packages], numbered)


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
    facts = [
        (summary["condition_name"], f"{figures['condition']:g} on average at the year's end"),
        ("Poor", f"{figures['poor_share']:.1%} of the area"),
    ]
    if skipped := int(summary["sections_skipped"]):
        facts.append(("Sections not planned", f"{skipped:,}"))
    return facts


def _street(package: Row) -> str:
    return str(package["street"] or f"Package {package['package_id']}")


def _sum(packages: list[Row], column: str) -> float:
    return sum(package[column] or 0 for package in packages)


def _sums(packages: list[Row], words: Words) -> list[str]:
    length, area, cost = (_sum(packages, column) for column in ("length_m", "area_m2", "cost"))
    return [words.length(length), words.area(area), words.money(cost)]
