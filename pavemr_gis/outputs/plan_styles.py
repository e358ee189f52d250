"""The styles inside a plan file. A layer of many years and scenarios opens on one of each."""

from collections.abc import Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element  # nosec B405

import numpy as np

from pavemr_gis.inputs.data import geometry_of
from pavemr_gis.model import INDICATORS, NOTHING, TOLERANCE

from .legends import Categorised, Category, Filter, Filtered, Legend, Single, Symbol, literal
from .palette import (
    CERTAINTY,
    CHANCE,
    CHANGE,
    CONDITION,
    NO_WORK,
    NOT_PLANNED,
    PROBLEM,
    PROJECT_COLOURS,
    option_symbols,
)
from .plan_maps import opening_year
from .plan_tables import PlanTables
from .project_forms import labels
from .qml import Style, Widget, map_tip, shape_of, value_map

ALIASES = {
    "section_id": "Section",
    "name": "Name",
    "project": "Project",
    "default_project": "Project as PaveMR made it",
    "project_note": "Note on the project",
    "main_year": "Year of the dearest work",
    "main_treatment": "Dearest work",
    "programme": "Announced works",
    "sections": "Sections",
    "overlap_m": "Overlap (m)",
    "last_year": "Held until the end of",
    "district": "District",
    "road_class": "Road class",
    "surface": "Surface",
    "family": "Pavement family",
    "length_m": "Length (m)",
    "width_m": "Width (m)",
    "area_m2": "Area (m²)",
    "lanes": "Lanes",
    "aadt": "Daily traffic",
    "truck_share": "Share of trucks",
    "surveyed": "Year surveyed",
    "planned": "Planned",
    "untreated_age": "Years on the untreated curve",
    "aged_to": "Condition aged to",
    "scenario": "Scenario",
    "probability": "Probability",
    "year": "Year",
    "treatment": "Treatment code",
    "treatment_name": "Treatment",
    "announced_treatment": "Announced treatment",
    "change": "Change from the announced plan",
    "chance": "Chance of this choice",
    "first_year": "First year of work",
    "first_treatment": "First treatment",
    "certainty": "Certainty",
    "chance_treated": "Chance of any work",
    "chance_kept": "Chance of the first work as announced",
    "next_best": "Next best choice",
    "next_best_year": "Year of the next best choice",
    "reason": "Why",
    **{f"q_{name}": f"{name.capitalize()} (0-1)" for name in (*INDICATORS, "overall")},
    **{f"mean_{name}": f"Mean {name} (0-1)" for name in (*INDICATORS, "condition")},
    "poor_share": "Share of area in poor condition",
    "sections_treated": "Sections treated",
    "changes": "Changes from the announced plan",
    "price": "Price in the objective",
    "saving_per_unit": "Saving from one more unit of money",
    "kind": "Kind",
    "problem": "Problem",
    "action": "What was done",
}
MONEY = {
    "agency_cost": "Cost of the work",
    "mobilisation_cost": "Of which mobilisation",
    "delay_cost": "Delay cost",
    "vehicle_cost": "Extra vehicle cost",
    "crash_cost": "Crash cost",
    "condition_cost": "Shortfall in condition",
    "value_lost": "Value lost",
    "budget": "Budget",
    "spend": "Spend",
    "cost": "Total cost",
    "change_cost": "Change cost",
    "next_best_extra_cost": "Extra cost of the next best choice",
}
CHANGE_LABELS = {"dropped": "Dropped", "replaced": "Other treatment", "added": "Added"}
SKIPPED = "Skipped: see problems"
TITLE = """coalesce("name" || ' (' || "section_id" || ')', "section_id")"""
FIRST_WORK = """if(
    "planned",
    coalesce(represent_value("first_treatment") || ' in ' || "first_year", 'None'),
    'Skipped'
)"""

NAMES_FROM_SCALE = 10_000

Styles = dict[str, Style]


class PlanStyles:
    """Each layer's styles by name, the default first."""

    def __init__(self, tables: PlanTables) -> None:
        self.tables, self.scale = tables, tables.scale
        self.problem, self.currency = tables.plan.problem, tables.data.settings.currency
        catalogue, symbols = self.problem.catalogue, option_symbols(self.problem.catalogue)
        self.treatments = [
            Category(catalogue.labels[option], catalogue.names[option], symbols[option])
            for option in np.unique(tables.plan.choices)
            if option != NOTHING
        ]

    def table(self, columns: Sequence[str]) -> Styles:
        return {"Fields": self._fields(columns)}

    def works(self, columns: Sequence[str]) -> Styles:
        by_treatment = [
            Filter(f'"treatment" = {literal(str(code))}', name, symbol._replace(cased=True))
            for code, name, symbol in self.treatments
        ]
        tops = [2.0, *(least for least, *_ in CHANCE)]
        chances = [
            Filter(f'"chance" >= {least} AND "chance" < {top}', words, symbol)
            for (least, words, symbol), top in zip(CHANCE, tops, strict=False)
        ]
        legends: dict[str, Legend] = {
            "Announced works by year": self._by_year(by_treatment),
            "Treatment": Categorised("treatment", self.treatments),
            "Chance": Filtered(chances),
        }
        chance = ("Chance", """floor(100 * "chance" + 0.0001) || '%'""")
        return self._styles(columns, legends, [*self._year_tip(), chance])

    def conditions(self, columns: Sequence[str]) -> Styles:
        changes = [Category(key, label, CHANGE[key]) for key, label in CHANGE_LABELS.items()]
        legends: dict[str, Legend] = {
            "Announced condition by year": self._by_year(self._condition_classes()),
            "Condition": Filtered(self._condition_classes()),
            "Treatment": Categorised(
                "treatment", [*self.treatments, Category(None, "No work", NO_WORK)]
            ),
            "Change": Categorised("change", [*changes, Category(None, "As announced", NO_WORK)]),
        }
        announced = ("Announced", 'represent_value("announced_treatment")')
        return _pale_first(self._styles(columns, legends, [*self._year_tip(), announced]))

    def sections(self, columns: Sequence[str]) -> Styles:
        classes = self._condition_classes()
        certainty = [Category(k, words, CERTAINTY[k]) for k, words in self.tables.certainty.items()]
        if self.tables.summary["sections_skipped"]:
            classes.append(Filter('"q_overall" IS NULL', SKIPPED, NOT_PLANNED))
            certainty.append(Category(None, SKIPPED, NOT_PLANNED))
        legends: dict[str, Legend] = {
            "Condition at the start, pale": Filtered(classes),
            "Condition at the start": Filtered(classes),
            "First treatment": Categorised(
                "first_treatment", [*self.treatments, Category(None, "No work", NO_WORK)]
            ),
            "Certainty": Categorised("certainty", certainty),
            "Plain": Single(NO_WORK),
            **({"Projects": by_project()} if self.tables.programme else {}),
        }
        tip = [
            (f"{self.scale.name} at the start", self._reading()),
            ("First work", FIRST_WORK),
            ("Why", '"reason"'),
        ]
        styles = self._styles(columns, legends, tip)
        styles["Plain"] = replace(styles["Plain"], extra=self._street_names())
        return _pale_first(styles)

    def problems(self, columns: Sequence[str]) -> Styles:
        kinds = [
            Filter('NOT "planned"', SKIPPED, PROBLEM),
            Filter('"planned"', "Planned, with a warning", Symbol("#e69f00", 0.6)),
        ]
        tip = [("Problem", '"problem"'), ("What was done", '"action"')]
        return self._styles(columns, {"Data problems": Filtered(kinds)}, tip)

    def _street_names(self) -> list[Element]:
        names = labels('"name"', shape_of(geometry_of(self.tables.data.network.sections)))
        for rendering in names.iter("rendering"):
            rendering.attrib |= {"scaleVisibility": "1", "scaleMax": str(NAMES_FROM_SCALE)}
        return [names]

    def _styles(
        self, columns: Sequence[str], legends: dict[str, Legend], tip: list[tuple[str, str]]
    ) -> Styles:
        base = replace(self._fields(columns), title=TITLE, map_tip=map_tip(TITLE, tip))
        return {name: replace(base, legend=legend) for name, legend in legends.items()}

    def _fields(self, columns: Sequence[str]) -> Style:
        money = {key: f"{name} ({self.currency})" for key, name in MONEY.items()}
        chances = {
            f"chance_{year}": f"Chance of work in {year}" for year in self.problem.tree.years
        }
        aliases = ALIASES | money | chances | {"condition": self.scale.name}
        names = {code: name for code, name, _ in self.treatments} | {None: "No work"}
        years = {year: str(year) for year in self.problem.tree.years}  # QGIS would show 2,027.
        scenarios = self.tables.scenarios
        numbered = scenarios["scenario"].astype(str) + ": " + scenarios["name"]
        widgets = {
            "scenario": value_map(dict(zip(scenarios["scenario"], numbered, strict=True))),
            "year": value_map(years),
            "first_year": value_map({**years, None: "None"}),
            "change": value_map({**CHANGE_LABELS, None: "As announced"}),
            "next_best_year": value_map({**years, None: "None"}),
            "certainty": value_map({**self.tables.certainty, None: SKIPPED}),
            "first_treatment": value_map(names),
            "main_year": value_map({**years, None: "None"}),
            "main_treatment": value_map(names),
            "announced_treatment": value_map(names),
            **{key: _rounded(0) for key in (*MONEY, "length_m", "area_m2", "overlap_m")},
            **{key: _rounded(3) for key in ALIASES if key.startswith(("q_", "mean_", "poor_"))},
        }
        ours = set(columns) - set(self.tables.data.network.own_columns)
        return Style(
            aliases={key: alias for key, alias in aliases.items() if key in ours},
            widgets={key: widget for key, widget in widgets.items() if key in ours},
        )

    def _by_year(self, classes: Sequence[Filter]) -> Filtered:
        """A heading for each year of the announced plan, with only one of them ticked."""
        shown = opening_year(self.tables)
        return Filtered(
            [
                Filter(
                    f'"scenario" = 1 AND "year" = {year}', str(year), None, classes, year == shown
                )
                for year in self.problem.tree.years
            ]
        )

    def _condition_classes(self) -> list[Filter]:
        fair, good = (self.scale.to_condition(self.scale.breaks) - TOLERANCE).round(12)
        tests = (
            f'"q_overall" < {fair}',
            f'"q_overall" >= {fair} AND "q_overall" < {good}',
            f'"q_overall" >= {good}',
        )
        measure = "" if self.scale.key in ("grade", "index") else f"{self.scale.name}: "
        return [
            Filter(test, measure + label, symbol)
            for test, label, symbol in zip(tests, self.scale.class_labels, CONDITION, strict=True)
        ]

    def _reading(self) -> str:
        return f'format_number("condition", {self.scale.decimals})'

    def _year_tip(self) -> list[tuple[str, str]]:
        return [
            ("Year", '"year"'),
            ("Budget", 'represent_value("scenario")'),
            ("Work", """coalesce("treatment_name", 'None')"""),
            (f"Cost ({self.currency})", 'format_number("agency_cost", 0)'),
            (f"{self.scale.name} at the year's end", self._reading()),
        ]


def by_project() -> Categorised:
    """Colours that follow the `project` column as it is edited. Neighbours mostly differ."""
    digits = """regexp_replace(md5(lower("project")), '[a-f]', '')"""
    shades = [
        Category(number, "A project", Symbol(colour, 1.1, 1))
        for number, colour in enumerate(PROJECT_COLOURS)
    ]
    shade = f"to_int(left({digits}, 4)) % {len(shades)}"
    return Categorised(shade, [*shades, Category(None, "In no project", NO_WORK)])


def _pale_first(styles: Styles) -> Styles:
    """Fade the default style, so that works stand out from it in whichever order they load."""
    faded = {}
    for number, (name, style) in enumerate(styles.items()):
        opacity = Element("layerOpacity")
        opacity.text = "1" if number else "0.35"  # Without it, QGIS keeps the last style's.
        faded[name] = replace(style, extra=[*style.extra, opacity])
    return faded


def _rounded(decimals: int) -> Widget:
    return Widget("Range", {"Precision": decimals, "AllowNull": True, "Min": -1e18, "Max": 1e18})
