"""How packages, streets and the work log are drawn, and the forms that a crew fills in."""

from dataclasses import dataclass, replace

import pandas as pd

from pavemr_gis.fieldwork.log_format import DONE, SKIPPED, STARTED
from pavemr_gis.model import Catalogue

from ..legends import Categorised, Category, Filter, Filtered, Shape, Single, Symbol, literal
from ..palette import NO_WORK, option_symbols
from ..plan_styles import ALIASES, TITLE
from ..project_forms import defaults, labels, locked
from ..qml import Style, Widget, map_tip, value_map

# Pale and wide, to lie under the treatments' lines like a highlighter.
STATUS = {
    DONE: ("Done", Symbol("#7fd39b", 3.6, 3)),
    STARTED: ("Started", Symbol("#ffe14d", 3.6, 2)),
    SKIPPED: ("Skipped", Symbol("#9a8fb5", 3.6, 1)),
}
TO_DO = Symbol("#e9e9e9", 2.4)
NEW_ID = "uuid('WithoutBraces')"
_NAMES = {
    "package_id": "Package",
    "visit": "Visit",
    "part": "Order in the package",
    "team": "Team",
    "street": "Street",
    "name": "Street",
    "from_street": "Package from",
    "to_street": "Package to",
    "sections": "Sections",
    "planned_treatment": "Planned treatment",
    "status": "Status",
    "whole_package": "Same for the whole package",
    "work_date": "Date",
    "treatment_done": "Treatment done",
    "crew": "Crew",
    "notes": "Notes",
    "photo": "Photo",
    "caption": "Caption",
}


@dataclass(frozen=True, eq=False)
class CrewStyles:
    catalogue: Catalogue
    currency: str
    shape: Shape | None

    def aliases(self) -> dict[str, str]:
        money = {"cost": "Planned cost", "actual_cost": "Actual cost"}
        return ALIASES | _NAMES | {key: f"{name} ({self.currency})" for key, name in money.items()}

    def works(self, rows: pd.DataFrame) -> Style:
        catalogue, used = self.catalogue, set(rows["treatment"])
        options = zip(catalogue.labels, catalogue.names, option_symbols(catalogue), strict=True)
        legend = Categorised("treatment", [Category(*o) for o in options if o[0] in used])
        whole = Widget("Range", {"Precision": 0, "AllowNull": True, "Min": 0.0, "Max": 1e18})
        widgets = dict.fromkeys(("cost", "length_m", "area_m2"), whole)
        widgets |= {"year": value_map({year: str(year) for year in rows["year"].unique()})}
        aliases = {name: alias for name, alias in self.aliases().items() if name in rows}
        return Style(legend, aliases, widgets | {"fid": Widget("Hidden")}, TITLE)

    def packages(self, rows: pd.DataFrame) -> Style:
        name = "project" if "project" in rows else "street"
        title = f"""concat("visit", '. ', coalesce("{name}", "package_id"))"""
        tip = [
            ("Work", '"treatment_name"'),
            ("From", '"from_street"'),
            ("To", '"to_street"'),
            (f"Cost ({self.currency})", 'format_number("cost", 0)'),
        ]
        numbers = labels('"visit"', self.shape or "line", size=9, colour="#000000", prominent=True)
        return replace(self.works(rows), title=title, map_tip=map_tip(title, tip), extra=[numbers])

    def streets(self) -> Style:
        names = labels('"name"', self.shape or "line", size=7.5, colour="#555555")
        return Style(Single(NO_WORK), title=TITLE, extra=[names])

    def log(self, year: int) -> Style:
        """QGIS lays out the form: in 3.22 a designed one with photos crashes a bare script."""
        pairs = zip(self.catalogue.labels[1:], self.catalogue.names[1:], strict=True)
        treatments = {code: code if code == name else f"{code}: {name}" for code, name in pairs}
        statuses = {status: label for status, (label, _) in STATUS.items()}
        day = dict.fromkeys(("field_format", "display_format"), "yyyy-MM-dd")
        widgets = {
            "status": value_map({None: "To do", **statuses}),
            "whole_package": Widget("CheckBox"),
            "work_date": Widget("DateTime", {**day, "calendar_popup": True, "allow_null": True}),
            "treatment_done": value_map({None: "As planned", **treatments}),
            "planned_treatment": value_map({None: "Not in the plan", **treatments}),
            "notes": Widget("TextEdit", {"IsMultiline": True}),
            **dict.fromkeys(["actual_cost", "crew", "section_id", "visit"], Widget("TextEdit")),
        }
        hidden = ("fid", "entry_id", "package_id", "year", "edited_at")
        widgets |= dict.fromkeys(hidden, Widget("Hidden"))
        stamp = "format_date(now(), 'yyyy-MM-dd HH:mm:ss')"
        filled = defaults({"entry_id": NEW_ID, "year": str(year)}, {"edited_at": stamp})
        fixed = locked(["visit", "from_street", "to_street", "planned_treatment"])
        title = """concat("visit" || '. ', coalesce("name", 'Other work'), ' ' || "section_id")"""
        return Style(_by_status(), self.aliases(), widgets, title, extra=[filled, fixed])

    def photos(self) -> Style:
        picture = {"RelativeStorage": 1, "DocumentViewer": 1, "FileWidget": True}
        picture |= {"FileWidgetButton": True, "DocumentViewerWidth": 320}
        widgets = {"photo": Widget("ExternalResource", picture), "caption": Widget("TextEdit")}
        widgets |= dict.fromkeys(("fid", "photo_id", "entry_id"), Widget("Hidden"))
        extra = [defaults({"photo_id": NEW_ID}, {})]
        return Style(None, _NAMES, widgets, 'coalesce("caption", "photo")', extra=extra)


def _by_status() -> Filtered:
    """A section with no status of its own shows that of an entry for its whole package."""

    def shared(test: str) -> str:
        packages = f'array_agg("package_id", filter:="whole_package" AND "status" {test})'
        return f'coalesce(array_contains({packages}, "package_id"), false)'

    filters = [Filter(f'"status" IS NULL AND NOT {shared("IS NOT NULL")}', "To do", TO_DO)]
    for status, (label, symbol) in STATUS.items():
        test = f"= {literal(status)}"
        filters.append(Filter(f'coalesce("status" {test}, {shared(test)})', label, symbol))
    return Filtered(filters)
