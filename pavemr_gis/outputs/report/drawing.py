"""Matplotlib charts as SVG that can stand inside the page."""

import io
import re
import textwrap
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any
from xml.etree import ElementTree  # nosec B405

from markupsafe import Markup
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pavemr_gis.model import Floats

from .wording import Words

PLAN, NO_WORK, INK = "#0072b2", "#d55e00", "#1c2733"
HALF, FULL = 4.9, 10.0  # Inches across: two to a row, or one.
_STYLE: dict[str, Any] = {
    "svg.fonttype": "none",
    "text.parse_math": False,
    "font.size": 10.5,
    "text.color": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#8793a0",
    "axes.axisbelow": True,
    "grid.color": "#e3e8ed",
    "xtick.color": "#4b5866",
    "ytick.color": "#4b5866",
    "legend.frameon": False,
    "legend.fontsize": 9.5,
    "lines.linewidth": 2.2,
    "lines.markersize": 5,
}
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f]")


@contextmanager
def chart_style() -> Iterator[None]:
    """Draw inside this, so that the caller's own Matplotlib settings neither apply nor change."""
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        # The browser draws the text, in fonts of its own.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def new_chart(width: float = HALF, height: float = 3.2) -> Axes:
    return Figure((width, height), layout="constrained").subplots()


def value_axis(axis: Axis, title: str, write: Callable[[float], str] | None = None) -> None:
    axis.set_label_text(title)
    axis.grid(True)
    axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    if write:
        axis.set_major_formatter(lambda value, _: write(value))


def money_axis(axis: Axis, words: Words, title: str) -> None:
    currency = f" ({words.currency})" if words.around_money[1] else ""
    value_axis(axis, title + currency, words.brief)


def year_axis(axes: Axes, years: Sequence[int], *, start: bool = False) -> None:
    """Label as many years as fit, the last always. `start` adds the day before the first."""
    places = [years[0] - 1] * start + list(years)
    room = int(axes.figure.bbox.width / axes.figure.dpi * 1.4)
    shown = places[:: -(1 + (len(places) - 1) // room)]
    axes.set_xticks(shown, [str(year) if year in years else "Start" for year in shown])


def money_bars(
    names: Sequence[str], amounts: Floats, words: Words, title: str, description: str
) -> Markup:
    """A labelled bar for each name, the first at the top."""
    axes = new_chart(FULL, 0.9 + 0.3 * len(names))
    bars = axes.barh(range(len(names)), amounts, 0.62, color=PLAN)
    axes.bar_label(bars, [words.brief(amount) for amount in amounts], padding=4)
    axes.set_yticks(range(len(names)), names)
    axes.tick_params(axis="y", length=0)
    axes.set_ylim(len(names) - 0.4, -0.6)
    low, high = amounts.min(initial=0), amounts.max(initial=0)
    room = 0.16 * (high - low) or 1
    axes.set_xlim(low - room * (low < 0), high + room)
    money_axis(axes.xaxis, words, title)
    return svg(axes, description)


def legend(axes: Axes, *, beside: bool = False) -> None:
    handles, labels = axes.get_legend_handles_labels()
    labels = [textwrap.fill(label, 44 if beside else 26) for label in labels]
    if beside:
        axes.figure.legend(handles, labels, loc="outside right upper")
    else:
        axes.figure.legend(handles, labels, loc="outside lower center", ncols=2)


def svg(axes: Axes, description: str) -> Markup:
    """The chart, with nothing in it that could clash with the page or with another chart."""
    drawn = io.StringIO()
    with style.context({"svg.hashsalt": description}):
        axes.figure.canvas.figure.savefig(drawn, format="svg", transparent=True)
    root = ElementTree.fromstring(_CONTROL_CHARACTERS.sub(" ", drawn.getvalue()))  # nosec B314
    for element in root.iter():
        element.tag = _local(element.tag)
        element.attrib = {_local(key): value for key, value in element.items()}
        if element.tag == "g":
            element.attrib.pop("id", None)
    for parent in list(root.iter()):
        parent[:] = [child for child in parent if child.tag not in ("metadata", "style")]
    root.attrib = {"viewBox": root.attrib["viewBox"], "role": "img", "aria-label": description}
    return Markup(re.sub(r"\s+", " ", ElementTree.tostring(root, encoding="unicode")))  # nosec B704


def _local(name: str) -> str:
    return name.rpartition("}")[2]
