"""Writes the result of a data check: a map of where the problems are, and their list."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .files import FilePath
from .geopackage import Layer, write_geopackage
from .legends import Categorised, Category, Symbol
from .palette import NO_WORK, PROBLEM
from .plan_styles import ALIASES, TITLE
from .qml import Style, map_tip, value_map

STATUSES = (
    Category("skipped", "Not planned", PROBLEM._replace(level=3)),
    Category("warning", "Planned, with a doubt", Symbol("#e69f00", 1.0, 2)),
    Category("assumed", "Planned, with a default", Symbol("#56b4e9", 0.7, 1)),
    Category("ok", "No problem of its own", NO_WORK),
)


def with_status(sections: pd.DataFrame, problems: pd.DataFrame) -> pd.DataFrame:
    """The sections with `data_status`, one of `STATUSES`, and `data_problems`, in words."""
    own = problems.dropna(subset="section_id")
    words: dict[str, list[str]] = {}
    for section, problem, action in own[["section_id", "problem", "action"]].to_numpy().tolist():
        words.setdefault(section, []).append(f"{problem} {action}")
    texts = [" ".join(words.get(section, ())) or None for section in sections["section_id"]]
    doubted = set(own["section_id"][[not kind.startswith("default_") for kind in own["kind"]]])
    status = np.select(
        [~sections["planned"], sections["section_id"].isin(doubted), pd.notna(texts)],
        ["skipped", "warning", "assumed"],
        "ok",
    )
    return sections.assign(data_status=status, data_problems=np.array(texts, dtype=object))


def write_check(
    sections: pd.DataFrame,
    problems: pd.DataFrame,
    notes: Sequence[str],
    condition_name: str,
    path: FilePath,
    overwrite: bool,
) -> None:
    counts = sections["data_status"].value_counts()
    present = [
        status._replace(label=f"{status.label} ({counts[status.value]:,})")
        for status in STATUSES
        if status.value in counts
    ]
    aliases = ALIASES | {
        "condition": condition_name,
        "data_status": "Status",
        "data_problems": "Problems",
    }
    style = Style(
        Categorised("data_status", present),
        {name: alias for name, alias in aliases.items() if name in sections},
        {"data_status": value_map({status.value: status.label for status in STATUSES})},
        TITLE,
        map_tip(TITLE, [("Problems", """wordwrap(coalesce("data_problems", 'None'), 60)""")]),
    )
    listing = Style(aliases={name: ALIASES[name] for name in problems})
    layers = [
        Layer("sections", sections, {"Data problems": style}, "Every section, and its problems"),
        Layer("problems", problems, {"Fields": listing}, "What is wrong, and what a plan would do"),
        Layer("notes", pd.DataFrame({"note": notes}, dtype=object), {}, "What was assumed"),
    ]
    write_geopackage(path, layers, overwrite=overwrite)
