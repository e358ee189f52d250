"""Draws each fitted curve over the surveys that it was fitted to."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from pavemr_gis.calibration.plots import CurvePlot
from pavemr_gis.model import Floats

from .report.drawing import FULL, INK, NO_WORK, PLAN, chart_style, value_axis

SUFFIXES = (".png", ".pdf", ".svg")
_ROW_INCHES = 3.1


def draw_curves(plots: Sequence[CurvePlot], path: Path) -> None:
    """A row for each plot: condition by age, and yearly loss by condition."""
    with chart_style():
        figure = Figure((FULL + 1, 0.6 + _ROW_INCHES * len(plots)), layout="constrained")
        for row, plot in zip(
            figure.subfigures(len(plots), squeeze=False)[:, 0], plots, strict=True
        ):
            by_age, by_condition = row.subplots(1, 2)
            row.suptitle(plot.title, x=0.01, ha="left", weight="bold", fontsize=11)
            _by_age(by_age, plot)
            _by_condition(by_condition, plot)
        handles = by_age.get_legend_handles_labels()
        row.legend(*handles, loc="outside lower center", ncols=4)
        figure.savefig(path, dpi=110)


def _curves(axes: Axes, places: ArrayLike, curves: Floats) -> None:
    axes.plot(places, curves[0], color=PLAN, label="Fitted curve")
    axes.plot(places, curves[1], "--", color=NO_WORK, label="Profile's curve")


def _by_age(axes: Axes, plot: CurvePlot) -> None:
    shown = plot.scale.from_condition
    label = "Later rating of a section, placed on the curve by its earlier one"
    axes.plot(plot.age, shown(plot.rating), ".", color="#6b7885", ms=3, alpha=0.3, label=label)
    _curves(axes, np.arange(plot.by_age.shape[1]), shown(plot.by_age))
    axes.plot(plot.mean_age, shown(plot.mean_rating), "o", color=INK, ms=4, label="Surveys' mean")
    axes.set_xlim(0, plot.by_age.shape[1] - 1)
    axes.set_xlabel("Years on the curve")
    value_axis(axes.yaxis, plot.scale.name)
    axes.yaxis.set_inverted(not plot.scale.higher_is_better)


def _by_condition(axes: Axes, plot: CurvePlot) -> None:
    shown = plot.scale.from_condition
    _curves(axes, shown(np.linspace(0, 1, plot.paces.shape[1])), 100 * plot.paces)
    loss, margin = 100 * plot.mean_loss, 100 * plot.loss_margin
    axes.errorbar(shown(plot.mean_start), loss, margin, fmt="o", color=INK, ms=4, lw=1)
    axes.set_xlim(*shown([1, 0]))
    axes.set_ylim(bottom=min(0, axes.get_ylim()[0]))
    axes.set_xlabel(plot.scale.name)
    value_axis(axes.yaxis, "Yearly loss (points of 100)")
