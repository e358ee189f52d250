"""The toolbox's labels, with which the engine words its advice for a dialog."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsApplication

from .options import Option


def labels_for(options: Sequence[Option] = ()) -> dict[str, list[str]]:
    """The engine's `remedies.Labels` for every algorithm, and for these options."""
    provider = QgsApplication.processingRegistry().providerById("pavemr")
    labels = {a.name(): [f"“{a.displayName()}”"] for a in provider.algorithms()} if provider else {}
    named = {option.name: option for option in options}
    for option in (option for option in options if option.flag and option.takes_advice):
        unit = named.get(getattr(option, "unit", ""))
        where = " (under Advanced)" if option.advanced else ""
        words = [f"“{option.label}”{where}", *([f"“{unit.label}”"] if unit else [])]
        labels.setdefault(option.flag.rstrip("="), words)
    return labels
