"""The styles of a plan's projects, and of the clashes that its map rules avoid."""

from collections.abc import Sequence
from dataclasses import replace

from pavemr_gis.inputs.data import geometry_of

from .legends import Categorised, Category, Filter, Filtered, Legend, Symbol, literal
from .palette import CLASH, NO_WORK, year_colours
from .place_tables import CLASHES
from .plan_styles import PlanStyles, Styles, by_project
from .project_forms import labels
from .qml import map_tip, shape_of, value_map

PROJECT = '"project"'
HEAVY_WIDTH, LIGHT_WIDTH = 1.5, 0.6
LABELS_FROM_SCALE = 40_000


class ProgrammeStyles(PlanStyles):
    """Adds the layers that speak of projects and places to those of every plan."""

    def projects(self, columns: Sequence[str]) -> Styles:
        legends: dict[str, Legend] = {
            "Programme": self._programme(),
            "Projects": by_project(),
            "Condition at the start": Filtered(self._condition_classes()),
        }
        tip = [
            ("Announced", """coalesce("programme", 'No work')"""),
            (f"Cost ({self.currency})", 'format_number("agency_cost", 0)'),
            (f"{self.scale.name} at the start", self._reading()),
            ("Note", '"project_note"'),
        ]
        return self._of_projects(columns, legends, tip, '"main_year" IS NOT NULL')

    def project_works(self, columns: Sequence[str]) -> Styles:
        marked = [c._replace(symbol=c.symbol._replace(ends=True)) for c in self.treatments]
        filters = [
            Filter(f'"treatment" = {literal(str(c.value))}', c.label, c.symbol) for c in marked
        ]
        legends: dict[str, Legend] = {
            "Announced projects by year": self._by_year(filters),
            "Treatment": Categorised("treatment", marked),
        }
        mobilisation = "Of which mobilisation", 'format_number("mobilisation_cost", 0)'
        return self._of_projects(columns, legends, [*self._year_tip()[:-1], mobilisation], "true")

    def clashes(self, columns: Sequence[str]) -> Styles:
        kinds = [Category(key, words, CLASH[key]) for key, words in CLASHES.items()]
        tip = [("Held until the end of", '"last_year"'), ("Road", '"name"'), ("Plan", '"outcome"')]
        style = self._fields(columns)
        widgets = {**style.widgets, "clash": value_map(CLASHES)}
        style = replace(style, widgets=widgets, title='"place"', map_tip=map_tip('"place"', tip))
        if geometry_of(self.tables.data.network.sections) is None:
            return {"Fields": style}
        return {"Clashes": replace(style, legend=Categorised("clash", kinds))}

    def _programme(self) -> Filtered:
        """A colour for the year of each project's dearest work, wide where it renews the road."""
        catalogue, years = self.problem.catalogue, self.problem.tree.years
        renews = catalogue.includes @ [treatment.resets_curve for treatment in catalogue.treatments]
        codes = ", ".join(literal(c) for c, r in zip(catalogue.labels, renews, strict=True) if r)
        heavy = f'"main_treatment" IN ({codes})' if codes else "false"
        kinds = (("resurfacing", heavy, HEAVY_WIDTH, 2), ("upkeep", f"NOT {heavy}", LIGHT_WIDTH, 1))
        filters = [
            Filter(
                f'"main_year" = {year} AND {test}',
                f"{year}: {words}",
                Symbol(colour, width, level, ends=level > 1),
            )
            for year, colour in zip(years, year_colours(len(years)), strict=True)
            for words, test, width, level in kinds
        ]
        return Filtered([*filters, Filter('"main_year" IS NULL', "No work", NO_WORK)])

    def _of_projects(
        self,
        columns: Sequence[str],
        legends: dict[str, Legend],
        tip: list[tuple[str, str]],
        labelled: str,
    ) -> Styles:
        """Styles whose features go by their project's name, and are labelled by their street's."""
        if (geometry := geometry_of(self.tables.data.network.sections)) is None:
            return self.table(columns)
        text = f"""if({labelled}, coalesce("name", {PROJECT}), NULL)"""
        names = labels(text, shape_of(geometry), size=7, colour="#222222")
        for rendering in names.iter("rendering"):
            rendering.attrib |= {"scaleVisibility": "1", "scaleMax": str(LABELS_FROM_SCALE)}
        named = replace(self._fields(columns), title=PROJECT, map_tip=map_tip(PROJECT, tip))
        return {key: replace(named, legend=each, extra=[names]) for key, each in legends.items()}
