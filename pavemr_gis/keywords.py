"""The options that several jobs share, for `help()` in Python and `--help` on the command line."""

from typing import NamedTuple


class Keyword(NamedTuple):
    """`form` shows how the command line's value is typed, and `kind` is its type there."""

    form: str
    meaning: str
    kind: type | tuple[str, ...] = str


DATA = {
    "layer": Keyword("NAME", "The layer or sheet that holds the sections."),
    "fields": Keyword(
        "ROLE=COLUMN[:UNIT]",
        "The column for each role, with any unit after a colon, as IRI:in/mi. An id may be two "
        "columns, as STREET,SECTION, and FILE#COLUMN says which table is meant. Roles: id, name, "
        "pci, paser, psi, iri, cracking, rutting, friction, rating, grade, length, width, area, "
        "lanes, aadt, trucks, family, surface, class, district, surveyed, route, from, to, "
        "geometry, project.",
        dict,
    ),
    "words": Keyword(
        "ROLE:WORD=MEANING",
        "What each of your words for a class, surface or grade means, as class:Prime=arterial.",
        dict,
    ),
    "crs": Keyword("CRS", "The coordinate system of a layer that has none, as EPSG:26915."),
    "join": Keyword("TABLE", "Each table of ratings or traffic to join.", list),
    "on": Keyword("LEFT=RIGHT", "The columns to join on: the sections', then the table's.", list),
    "duplicates": Keyword(
        "", "Which rating to use where a joined table repeats an id.", ("worst", "mean", "first")
    ),
}
MONEY = {
    "budget": Keyword("AMOUNTS", "The budget for every year, as 8M, or for each, as 8M,9M,10M."),
    "years": Keyword("N", "How many years to plan.", int),
    "start_year": Keyword("YEAR", "The plan's first year.", int),
    "cut": Keyword(
        "SHARE", "The share of a year's budget that may be cut, as 0.3. Several sizes: 0.2/0.4."
    ),
    "cut_probability": Keyword(
        "CHANCES",
        "The chance of the cut in each year, as 0.1,0.2,0.3. Later years are certain. "
        "With several sizes: 0.2/0.1,0.3/0.1.",
    ),
    "change_cost": Keyword("AMOUNT", "The cost of each change to the announced plan."),
}
RULES = {
    "profile": Keyword(
        "NAME",
        "The defaults for all that is not given: city, highway, paper, or your own .toml file. "
        "Default: chosen from the data.",
    ),
    "tables": Keyword("NAME=FILE", "Each planning table that is kept in another file.", dict),
    "settings": Keyword(
        "KEY=VALUE", "Each setting, such as discount_rate. `pavemr settings` lists them.", dict
    ),
    "config": Keyword("FILE.toml", "Options and settings from a file. Other options override it."),
}
MAP_RULES = {
    "utility_works": Keyword(
        "LAYER", "Planned digs. A street that one runs along is not paved until the year after."
    ),
    "dig_year": Keyword("FIELD", "The field that has the year or date on which each dig ends."),
    "zones": Keyword(
        "LAYER|COLUMN", "Wards or other areas, for which money and condition are shown."
    ),
    "zone_name": Keyword("FIELD", "The field of that layer that names each zone."),
    "zone_at_least": Keyword(
        "LIMIT", "The least that each zone gets over the whole plan: 15%, 500k or a field."
    ),
    "zone_at_most": Keyword("LIMIT", "The most that each zone gets, in the same way."),
    "map_tolerance": Keyword(
        "LENGTH", "How near a road these layers must come. Default: 10 m, and 1 m for polygons."
    ),
}
SEARCH = {
    "gap": Keyword(
        "SHARE",
        "Search until the plan is proved this near the best; 0 proves the optimum. Without it, "
        "the search aims at 0.0001 and stops when more effort no longer pays.",
        float,
    ),
    "time_limit": Keyword("SECONDS", "Stop the search then, with the best so far.", float),
    "method": Keyword(
        "",
        "milp is the paper's formulation, for very small networks. Default: auto.",
        ("auto", "milp", "decomposition"),
    ),
    "solver": Keyword("NAME", "For milp: any solver that PuLP finds. Default: HiGHS."),
    "threads": Keyword("N", "How many cores to use. Default: all.", int),
}
PACKAGES = {
    "by": Keyword("COLUMN", "A team for each district, treatment, or value of another column."),
    "crews": Keyword("N", "So many teams, of about equal cost.", int),
    "max_length": Keyword("LENGTH", "The longest package, as 800m or 0.5mi."),
    "max_area": Keyword("AREA", "The largest package, as 5000m2 or 6000yd2."),
    "max_cost": Keyword("AMOUNT", "The dearest package, as 250k."),
    "tolerance": Keyword("LENGTH", "Lines this near each other touch. Default: 5 m."),
}
GROUPS = {
    "Your data": DATA,
    "Money": MONEY,
    "Treatments, rules and settings": RULES,
    "Rules from the map": MAP_RULES,
    "The search": SEARCH,
    "Packages": PACKAGES,
}
KEYWORDS = {name: keyword for group in GROUPS.values() for name, keyword in group.items()}
