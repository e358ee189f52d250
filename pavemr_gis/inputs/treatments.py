"""The catalogue: the `treatments` table, filled from the built-in eight."""

from typing import Any

import numpy as np
import pandas as pd

from pavemr_gis.model import INDICATORS, Catalogue, InputError, Treatment, check_size
from pavemr_gis.units import MILE, SQUARE_METRES

from .defaults import TREATMENTS
from .findings import Findings
from .schema import TABLES
from .table import Table, listed, name_key, position
from .wording import about, some

# Each unit that a price may be quoted in: its measure of a section, and its size in metres.
COST_UNITS = {
    "m2": ("area", 1.0),
    "yd2": ("area", SQUARE_METRES["yd2"]),
    "ft2": ("area", SQUARE_METRES["ft2"]),
    "lane-km": ("lane length", 1000.0),
    "lane-mile": ("lane length", MILE),
    "km": ("length", 1000.0),
    "mile": ("length", MILE),
}
_UNIT_SPELLINGS = {"m²": "m2", "yd²": "yd2", "ft²": "ft2", "sy": "yd2", "sf": "ft2", "mi": "mile"}
_UNIT_SPELLINGS |= {"lane mile": "lane-mile", "lane-mi": "lane-mile", "lane km": "lane-km"}
_PLAIN = {"cost_unit": "m2", "heavy_traffic_factor": 1.0, "delay_hours": 0.0, "repeat_after": 0}
_PLAIN |= {"scales_with_distress": False, **{f"gain_{name}": 0.0 for name in INDICATORS}}
# Work that adds or restores this much structure or ride counts as renewing the pavement.
_RENEWAL = 0.25


def complete(table: Table, builtin: str, findings: Findings) -> Table:
    """The table with every row and column. `builtin` is the setting `builtin_treatments`."""
    rows: dict[str, dict[str, Any]] = {}
    for row, cells in table.records():
        with table.at(row):
            key = name_key(cells["treatment"])
            if key in rows:
                raise InputError(f"treatment {cells['treatment']} is there twice. Keep one row.")
            rows[key] = _filled(cells, table, blanks_inherit=builtin != "false")
    own = [key for key in rows if key not in TREATMENTS]
    if not rows or builtin == "true" or (builtin == "auto" and not own):
        added = [code for code in TREATMENTS if code not in rows]
        rows |= {code: _filled({"treatment": code}, table, blanks_inherit=True) for code in added}
        if len(table) and added:
            findings.notes.append(
                f"Built-in treatments {some(added)} were added to the catalogue. "
                "Set builtin_treatments=false to leave them out."
            )
    with about(table.place()):
        check_size(treatments=len(rows))
    columns = [*TABLES["treatments"], *table.others]
    frame = pd.DataFrame(list(rows.values()), columns=columns, dtype=object)
    full = Table("treatments", frame, table.origin, table.scale.key)
    if not own:  # The paper's combinations read 2+4, whatever the order of the rows.
        full.take(np.argsort(list(rows)))
    return full


def _filled(cells: dict[str, Any], table: Table, blanks_inherit: bool) -> dict[str, Any]:
    code = cells["treatment"]
    if set(code) & set("+,;"):
        raise InputError(
            f"the code '{code}' has a +, comma or semicolon, which join codes. Use another code, "
            "and list the treatments that may share a year in combines_with."
        )
    builtin = TREATMENTS.get(name_key(code), {})
    inherited = {
        column: value
        for column, value in builtin.items()
        if blanks_inherit or column not in table or column in ("name", "unit_cost")
    }
    if "unit_cost" in cells:
        inherited.pop("heavy_traffic_factor", None)
    elif builtin and cells.get("cost_unit", "m2") != "m2":
        raise InputError("cost_unit is given without a unit_cost. Give the price too.")
    row = {"name": code, **_PLAIN, **inherited, **cells}
    unit = name_key(row["cost_unit"]).lstrip("$/ ")
    units = list(COST_UNITS)
    row["cost_unit"] = units[position(_UNIT_SPELLINGS.get(unit, unit), units, "cost unit")]
    return _wear_after(row) | row


def _wear_after(row: dict[str, Any]) -> dict[str, Any]:
    """Work that renews the pavement wears like the built-in overlay; other work changes nothing."""
    sizes = [f"{effect}_{name}" for effect in ("gain", "reset") for name in INDICATORS[::3]]
    renews = max(row.get(column, 0.0) for column in [*sizes, "reset_to"]) >= _RENEWAL
    like = TREATMENTS["6" if renews else "2"]
    wear = {column: like[column] for column in ("early_wear", "protection_years", "resets_curve")}
    if "early_wear" in row:
        wear["protection_years"] = TREATMENTS["6"]["protection_years"]
    return wear


def make_catalogue(table: Table) -> Catalogue:
    """From a `complete` table."""
    codes = table.frame["treatment"].tolist()
    treatments, combinations = [], []
    for row, cells in table.records():
        with table.at(row, "combines_with"):
            for partners in listed(cells.get("combines_with")):
                together = _codes(listed(partners, "+"), codes, cells, "combines_with")
                combinations += [tuple(dict.fromkeys([codes[row], *together]))] * bool(together)
        with table.at(row, "no_dearer_than"):
            caps = _codes(listed(cells.get("no_dearer_than")), codes, cells, "no_dearer_than")
        treatments.append(_treatment(cells, caps))
    catalogue = Catalogue(tuple(treatments), tuple(combinations))
    with about(table.place()):
        check_size(options=len(catalogue.options))
    return catalogue


def _codes(names: list[str], codes: list[str], cells: dict[str, Any], column: str) -> list[str]:
    """A built-in list may name built-in treatments that the agency has left out."""
    if cells.get(column) == TREATMENTS.get(name_key(cells["treatment"]), {}).get(column):
        names = [name for name in names if name in map(name_key, codes)]
    return [codes[position(name, codes, "treatment")] for name in names]


def _treatment(cells: dict[str, Any], caps: list[str]) -> Treatment:
    return Treatment(
        code=cells["treatment"],
        name=cells["name"],
        gain=tuple(cells[f"gain_{name}"] for name in INDICATORS),
        reset_to=tuple(cells.get(f"reset_{n}", cells.get("reset_to", 0.0)) for n in INDICATORS),
        scales_with_distress=bool(cells["scales_with_distress"]),
        no_dearer_than=tuple(caps),
        repeat_after=int(cells["repeat_after"]),
        resets_curve=bool(cells["resets_curve"]),
        group=cells.get("treatment_group", ""),
    )


def treatment_index(name: str, catalogue: Catalogue) -> int:
    """A treatment by its code, or else by its name."""
    names = [name_key(treatment.name) for treatment in catalogue.treatments]
    if name_key(name) in names and name_key(name) not in map(name_key, catalogue.codes):
        return names.index(name_key(name))
    return position(name, catalogue.codes, "treatment")


def treatments_in(label: str, catalogue: Catalogue) -> list[int]:
    """The treatments of a cell such as `6`, `2+4` or `6, 7`."""
    return [treatment_index(name, catalogue) for name in listed(label, "+,;")]
