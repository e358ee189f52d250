"""When each treatment is allowed: by condition (eq. 31-44), family and class."""

import numpy as np

from pavemr_gis.model import Catalogue, Flags, Floats, InputError

from .roads import Roads
from .schema import MEASURES, THRESHOLDS
from .table import Table, listed, position, read_condition
from .treatments import treatments_in

_ENDS = (("from", "at_least", -np.inf), ("to", "at_most", np.inf))


def make_triggers(
    treatments: Table, triggers: Table, catalogue: Catalogue, roads: Roads
) -> tuple[Floats, Floats]:
    """The lowest and highest conditions. Rows of `triggers` override the treatment's columns."""
    thresholds = {name: roads.parameter(name) for name in THRESHOLDS}
    _report_large(thresholds, roads)
    varies = len(triggers) or any(np.ptp(values) for values in thresholds.values())
    if not varies:
        thresholds = {name: values[:1] for name, values in thresholds.items()}
    shape = (len(roads) if varies else 1, len(treatments), len(MEASURES))
    limits = [np.full(shape, unlimited) for _, _, unlimited in _ENDS]

    def read(table: Table, row: int, column: str, unlimited: float) -> Floats:
        text = table.frame.at[row, column]
        if text.lower() in thresholds:
            return thresholds[text.lower()]
        with table.at(row, column):
            limit = unlimited if text.lower() == "none" else read_condition(text, table.scale)
        if np.isfinite(limit):  # Stored from 0 to 1, so that it outlasts a change of scale.
            table.frame.at[row, column] = repr(limit)
        return np.broadcast_to(limit, shape[0])

    for k, cells in treatments.records():
        for m, measure in enumerate(MEASURES):
            for limit, (end, _, unlimited) in zip(limits, _ENDS, strict=True):
                if f"{measure}_{end}" in cells:
                    limit[:, k, m] = read(treatments, k, f"{measure}_{end}", unlimited)
            with treatments.at(k, f"{measure}_from"):
                _check_order(limits[0][:, k, m], limits[1][:, k, m])
    for row, cells, members in roads.scopes(triggers):
        with triggers.at(row):
            m = position(cells["indicator"], MEASURES, "indicator")
            chosen = catalogue.with_variants(treatments_in(cells["treatment"], catalogue))
        for limit, (_, column, unlimited) in zip(limits, _ENDS, strict=True):
            if column in cells:
                values = read(triggers, row, column, unlimited)[members, None]
                limit[members[:, None], chosen, m] = values
    low, high = (np.broadcast_to(limit, (len(roads), *shape[1:])) for limit in limits)
    return low, high


def _report_large(thresholds: dict[str, Floats], roads: Roads) -> None:
    """A threshold above 1 may be meant to lift a trigger, or be a PCI typed by mistake."""
    for name, values in thresholds.items():
        if len(large := np.flatnonzero(values > 1)):
            wrong = f"{name} is above 1 on {len(large):,} of the sections, as {values[large[0]]:g}."
            action = "It is used as it stands, though conditions run from 0 to 1."
            roads.findings.problem("large_threshold", wrong, action, roads.ids[large[0]])


def _check_order(low: Floats, high: Floats) -> None:
    if (low > high).all():
        raise InputError(
            "the range is empty. It runs from the worse condition to the better one, so for "
            "IRI from the higher reading to the lower."
        )


def not_suited(treatments: Table, roads: Roads) -> Flags:
    """(section, treatment): whether the section's family or class rules it out."""
    barred = np.zeros((len(roads), len(treatments)), dtype=bool)
    for k, cells in treatments.records():
        names, place = listed(cells.get("not_on_classes")), treatments.place(k, "not_on_classes")
        barred[:, k] = roads.having("road_class", names, place, "It rules out no section.")
        for heading, column in (("families", "family"), ("road_classes", "road_class")):
            if names := listed(cells.get(heading)):
                suited = np.zeros(len(roads), dtype=bool)
                for name in names:
                    suited[_members(roads, column, name, treatments.place(k, heading))] = True
                barred[:, k] |= ~suited
    return barred


def unsuited_surfaces(treatments: Table, roads: Roads) -> Flags:
    """(section, treatment): whether the treatment lists surfaces, and not the section's."""
    barred = np.zeros((len(roads), len(treatments)), dtype=bool)
    for k, cells in treatments.records():
        if names := listed(cells.get("surfaces")):
            barred[:, k] = ~roads.having("surface", names, treatments.place(k, "surfaces"), "")
    return barred


def _members(roads: Roads, column: str, name: str, place: str) -> list[int]:
    """One catalogue serves many networks, so a name that this one lacks is only listed."""
    try:
        return roads.named(column, name).tolist()
    except InputError as error:
        roads.findings.problem("unknown_name", f"{place}: {error}", "It allows no section.")
        return []
