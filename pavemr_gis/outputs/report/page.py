"""Puts the page together: text and charts from the templates, with its styles, script and data."""

import base64
import gzip
import json
from collections.abc import Mapping
from datetime import date
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup

from pavemr_gis import __version__

from . import proof
from .analyses import analyses
from .assumptions import all_settings, assumptions, data_notes, data_problems
from .charts import charts
from .decision import decision
from .facts import Facts
from .page_data import page_data
from .places import places

if TYPE_CHECKING:
    from pavemr_gis.analysis import Answer

# Smaller data stays plain, which browsers from before 2023 can read too.
COMPRESS_FROM = 400_000
SCRIPTS = ("plan.js", "shapes.js", "drawing.js", "map.js", "details.js", "works.js", "page.js")


def page(
    facts: Facts,
    answers: Mapping[str, "Answer"],
    *,
    title: str | None,
    workbook: str | None,
    hurried: bool,
) -> str:
    """The whole page. `workbook` is the name of the Excel file, if one goes with it.

    `hurried` says that the searches behind `answers` may have been ended early.
    """
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    data = page_data(facts)
    return templates.get_template("page.html").render(
        title=title or f"Pavement plan {facts.period}",
        facts=facts,
        written=date.today().isoformat(),
        version=__version__,
        workbook=workbook,
        hurried=hurried,
        decision=decision(facts),
        places=places(facts),
        charts=charts(facts),
        analyses=analyses(facts, answers),
        assumptions=assumptions(facts),
        notes=data_notes(facts),
        settings=all_settings(facts),
        problems=data_problems(facts),
        verdict=proof.verdict(facts),
        proof=proof.explanation(facts),
        scenarios=data["scenarios"],
        shapes=data["shapes"],
        data=_packed(data),
        style=_static("report.css"),
        script=_static(*SCRIPTS),
    )


def _packed(data: dict[str, Any]) -> Markup:
    """JSON that is safe inside a script element: the data, or one string of it in gzip."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    if len(text) < COMPRESS_FROM:
        return htmlsafe_json_dumps(data, separators=(",", ":"))
    return htmlsafe_json_dumps(base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode())


def _static(*names: str) -> Markup:
    folder = files(__package__) / "static"
    return Markup("\n".join((folder / name).read_text(encoding="utf-8") for name in names))  # nosec B704
