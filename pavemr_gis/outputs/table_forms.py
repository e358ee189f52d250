"""How the tables of a planning file are shown and edited in QGIS."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element, SubElement  # nosec B405

from pavemr_gis.inputs.schema import SWITCH, TABLES
from pavemr_gis.inputs.sources import SURFACES
from pavemr_gis.model import BANDS, INDICATORS, TOLERANCE, Catalogue, Problem

from .form_words import TABS, groups_of, label_of
from .legends import Filter, Filtered
from .palette import CONDITION, NOT_PLANNED
from .plan_styles import ALIASES, TITLE
from .project_forms import form_layout, locked
from .qml import Style, Widget, value_map

# The value that a QGIS drop-down stores as NULL.
NULL = "{2839923C-8B7D-419E-B84B-CA2FE9B80EC7}"

DESCRIPTIONS = {
    "sections": "The roads, as surveyed. Empty thresholds follow the settings",
    "budgets": "Each year's budget in each scenario. Scenario 1 is the announced one",
    "settings": "Weights, rates and thresholds for the whole plan",
    "treatments": "The catalogue: prices, gains and triggers",
    "decision_tree": "The treatment and its price for each class, surface and band of condition",
    "intervals": "The least years from one treatment to another",
    "extra_costs": "Costs that only some treatments bring, such as curb ramps",
    "wear_curves": "Wear: condition by age, yearly loss by condition, or a service life",
    "triggers": "Triggers that differ by class, family, district or section",
    "unit_costs": "Prices that differ by class, family, district or section",
    "deterioration": "Total loss of condition by age",
    "section_costs": "Change a figure to fix it. Unchanged ones follow the treatments table",
    "section_values": "Change a figure to fix it. Unchanged ones follow the settings",
    "commitments": "Work that is promised, and years with no work",
    "forbidden_works": "Work that may not be done",
    "spend_limits": "Least and most spend, as money or as a share such as 20%",
    "targets": "Least mean condition, and greatest share in poor condition",
    "floors": "Least condition of each section, and stop-gap work on failed roads",
    "rule_places": "The sections of each place that a rule names, as a map layer gave them",
    "past_works": "Work done before the plan",
    "words": "What your own words for a class, a surface or a grade mean",
}
_WHEN_EMPTY = {
    "deterioration": {"treatment": "Untreated"},
    "commitments": {"treatment": "No work"},
    "decision_tree": {"treatment": "No work"},
    "treatments": {"cost_unit": "m2"},
    "spend_limits": {"over": "Each year"},
}
_COMBINED = ("commitments", "past_works")
_FREE_TEXT = {"treatments": ("treatment", "treatment_group"), "past_works": ("year",)}
_FREE_TEXT |= {"budgets": ("year",), "sections": ("district", "road_class", "family", "surface")}
_FREE_TEXT |= {"intervals": ("treatment",), "extra_costs": ("treatment",)}


class TableForms:
    """`choices` holds the values to offer in columns of each name."""

    def __init__(
        self, catalogue: Catalogue, years: range, choices: Mapping[str, Sequence[str]]
    ) -> None:
        self.catalogue = catalogue
        groups = sorted({treatment.group for treatment in catalogue.treatments} - {""})
        bands = {band: f"{(band - 1) / BANDS:g} to {band / BANDS:g}" for band in range(1, 11)}
        listed = {"year": years, "last_year": years, "treatment_group": groups, **choices}
        listed["surface"] = SURFACES
        self.labels: dict[str, dict[object, str]] = {
            column: {value: str(value) for value in values} for column, values in listed.items()
        }
        self.labels["over"] = {"year": "Each year", "plan": "The years together"}
        for column in ("band", *(f"band_{name}" for name in INDICATORS)):
            self.labels[column] = {band: f"{band}: {span}" for band, span in bands.items()}

    def table(self, name: str, columns: Sequence[str], required: Sequence[str] = ()) -> Style:
        """A form with a label for each column, in groups, and drop-downs where there is a list."""
        labels = self.labels | {"treatment": self._treatments(name in _COMBINED)}
        indicators = (*INDICATORS, "overall") if name == "triggers" else INDICATORS
        labels["indicator"] = {indicator: indicator for indicator in indicators}
        widgets = {"fid": Widget("Hidden")}
        for column in columns:
            if column in _FREE_TEXT.get(name, ()):
                if column not in ("year", "treatment"):
                    widgets[column] = Widget("UniqueValues", {"Editable": True})
            elif column in labels:
                empty = _WHEN_EMPTY.get(name, {}).get(column, "All")
                empty = "Not known" if column.startswith("band_") else empty
                offered = {} if column in required else {NULL: f"({empty})"}
                widgets[column] = value_map({**offered, **labels[column]})
            elif TABLES.get(name, {}).get(column) == SWITCH:
                widgets[column] = Widget("CheckBox")
            elif name != "sections":
                widgets[column] = Widget("TextEdit")
        fixed = [c for c in columns if c.startswith("default_") or c == "description"]
        shown = [column for column in columns if column != "geometry"]
        layout = form_layout(groups_of(name, shown, DESCRIPTIONS[name]), as_tabs=name in TABS)
        aliases = {column: label_of(column) for column in shown if column in TABLES.get(name, ())}
        return Style(
            aliases=aliases, widgets=widgets, extra=[locked(fixed), _not_null(required), *layout]
        )

    def sections(
        self,
        columns: Sequence[str],
        own: Sequence[str],
        problem: Problem,
        classes: Mapping[str, float],
    ) -> Style:
        """`own` are the user's columns. `classes` has each legend label's least condition."""
        weights, constant = problem.weights, problem.overall_constant
        terms = (f'{w} * "q_{name}"' for w, name in zip(weights, INDICATORS, strict=True))
        overall = f"({constant} + {' + '.join(terms)})"
        edges = [edge - TOLERANCE for edge in classes.values()] + [2.0]
        filters = [
            Filter(f'"planned" AND {overall} >= {low} AND {overall} < {high}', label, symbol)
            for label, symbol, low, high in zip(classes, CONDITION, edges, edges[1:], strict=False)
        ]
        filters.append(Filter(f'NOT "planned" OR {overall} IS NULL', "Not planned", NOT_PLANNED))
        aliases = {name: alias for name, alias in ALIASES.items() if name in columns}
        aliases |= {name: f"{name} (kept, not used)" for name in own}
        aliases["area_m2"] = "Area (m²), if not length × width"
        form = self.table("sections", columns)
        return replace(form, legend=Filtered(filters), aliases=aliases, title=TITLE)

    def _treatments(self, combined: bool) -> dict[object, str]:
        catalogue = self.catalogue
        options = slice(1, None if combined else len(catalogue.codes) + 1)
        pairs = zip(catalogue.labels[options], catalogue.names[options], strict=True)
        return {code: code if code == name else f"{code}: {name}" for code, name in pairs}


def _not_null(columns: Sequence[str]) -> Element:
    root = Element("constraints")
    for column in columns:
        SubElement(root, "constraint", field=column, constraints="1", notnull_strength="1")
    return root
