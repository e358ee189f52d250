"""The style of the differences between two plans."""

import pandas as pd

from .legends import Categorised, Category, Symbol
from .palette import CHANGE
from .plan_styles import ALIASES, TITLE
from .qml import Style, Widget, map_tip, value_map

CHANGES = {
    "added": ("Added", CHANGE["added"]._replace(level=2)),
    "dropped": ("Dropped", CHANGE["dropped"]._replace(level=5)),
    "moved": ("Moved to another year", Symbol("#009e73", 1.1, 4)),
    "replaced": ("Other treatment", CHANGE["replaced"]._replace(level=3)),
    "unchanged": ("Unchanged", Symbol("#8c8c8c", 0.6, 1)),
    "done": ("Done since", Symbol("#c4c4c4", 0.6, 0)),
}


def changes_style(rows: pd.DataFrame, currency: str) -> Style:
    used = set(rows["change"])
    legend = Categorised("change", [Category(k, *look) for k, look in CHANGES.items() if k in used])
    aliases, tip = ALIASES | {"change": "Change"}, [("Change", 'represent_value("change")')]
    widgets = {"change": value_map({key: label for key, (label, _) in CHANGES.items()})}
    for side, when in (("old", "before"), ("new", "now")):
        names = {"year": "Year", "treatment": "Treatment code", "treatment_name": "Treatment"}
        aliases |= {f"{side}_{key}": f"{name} {when}" for key, name in names.items()}
        aliases[f"{side}_cost"] = f"Cost {when} ({currency})"
        years = {year: str(year) for year in rows[f"{side}_year"].dropna().unique()}
        widgets[f"{side}_year"] = value_map({**years, None: "None"})
        widgets[f"{side}_cost"] = Widget("Range", {"Precision": 0, "AllowNull": True, "Max": 1e18})
        work = f"""coalesce("{side}_treatment_name" || ' in ' || "{side}_year", 'No work')"""
        tip.append((when.capitalize(), work))
    return Style(legend, aliases, widgets, TITLE, map_tip(TITLE, tip))
