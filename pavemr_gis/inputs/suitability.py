"""Keeps work off the surfaces that it does not suit."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pavemr_gis.model import InputError
from pavemr_gis.remedies import option

from .data import Network
from .findings import Findings
from .sources import SURFACES, match_ids, standard_surface
from .table import Table, listed, unknown
from .wording import counted

BITUMINOUS = ("asphalt", "composite", "surface-treated")


def surfaces_of(sections: pd.DataFrame) -> np.ndarray:
    """Each section's surface. One that is not known is taken for asphalt."""
    return sections["surface"].astype(object).fillna("asphalt").to_numpy()


def surface_named(name: str) -> str:
    found = standard_surface(pd.Series([name])).iloc[0]
    if not isinstance(found, str):
        raise InputError(unknown(name, SURFACES, "surface"))
    return found


def without_untreatable(network: Network, tables: dict[str, Table], findings: Findings) -> Network:
    """The network in which sections that no treatment suits are kept, but not planned.

    A section with a commitment is planned all the same.
    """
    sections, treatments = network.sections, tables["treatments"]
    surfaces, planned = surfaces_of(sections), sections["planned"].to_numpy(dtype=bool)
    if treatments.blank("surfaces").all() and treatments.blank("families").all():
        _report_asphalt_work(surfaces[planned], findings)
    if treatments.blank("surfaces").any():
        return network
    suited: set[str] = set()
    for table, column in ((treatments, "surfaces"), (tables["decision_tree"], "surface")):
        for row, cells in table.records():
            with table.at(row, column):
                suited.update(map(surface_named, listed(cells.get(column))))
    left_out = planned & ~np.isin(surfaces, list(suited))
    committed = match_ids(tables["commitments"].coded("section_id")[1], sections["section_id"])
    left_out[committed[committed >= 0]] = False
    remedy = "To plan it, add a treatment that lists that surface under surfaces."
    if left_out.sum() == planned.sum() > 0:
        found = ", ".join(sorted(set(surfaces[left_out])))
        raise InputError(f"{network.source}: no treatment suits its surface ({found}). {remedy}")
    wrong = [f"No treatment suits its surface, {surface}." for surface in surfaces[left_out]]
    action = f"It is kept, but not planned. {remedy}"
    findings.each("no_treatment", sections["section_id"][left_out], wrong, action)
    return replace(network, sections=sections.assign(planned=planned & ~left_out))


def _report_asphalt_work(surfaces: np.ndarray, findings: Findings) -> None:
    others = pd.Series(surfaces[~np.isin(surfaces, BITUMINOUS)]).value_counts()
    if len(others):
        found = ", ".join(f"{counted(count, 'section')} {name}" for name, count in others.items())
        findings.problem(
            "any_surface",
            "The treatments do not say which surfaces they suit, and not all are asphalt: "
            f"{found}.",
            "They may get any work. Fill in the column surfaces, or use "
            f"{option('profile', 'city')}.",
        )
