"""The catalogue: the `treatments` table, filled from the profile's."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pavemr_gis.model import INDICATORS, Catalogue, InputError, Treatment, check_size
from pavemr_gis.units import MILE, SQUARE_METRES

from .findings import Findings
from .profiles import Profile, built_in
from .schema import TABLES
from .suitability import BITUMINOUS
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
_UNIT_SPELLINGS |= {"square yard": "yd2", "square foot": "ft2", "sq yd": "yd2", "sq ft": "ft2"}
_UNIT_SPELLINGS |= {"square metre": "m2", "square meter": "m2"}
_UNIT_SPELLINGS |= {"lane mile": "lane-mile", "lane-mi": "lane-mile", "lane km": "lane-km"}
_PLAIN = {"cost_unit": "m2", "heavy_traffic_factor": 1.0, "delay_hours": 0.0, "repeat_after": 0}
_PLAIN |= {"scales_with_distress": False, **{f"gain_{name}": 0.0 for name in INDICATORS}}
# Work that adds or restores this much structure or ride counts as renewing the pavement.
_RENEWAL = 0.25
_PROTECTION_YEARS = 8  # Of a treatment that slows wear, and does not say for how long.
_OF_THE_PRICE = (
    "heavy_traffic_factor",
    "cost_unit",
    "source",
)  # They go with the profile's own price.


def complete(table: Table, profile: Profile, builtin: str, findings: Findings) -> Table:
    """The table with every row and column. `builtin` is the setting `builtin_treatments`."""
    rows: dict[str, dict[str, Any]] = {}
    for row, cells in table.records():
        with table.at(row):
            key = name_key(cells["treatment"])
            if key in rows:
                raise InputError(f"treatment {cells['treatment']} is there twice. Keep one row.")
            rows[key] = _filled(cells, table, profile, blanks_inherit=builtin != "false")
    own = [key for key in rows if key not in profile.treatments]
    if not rows or builtin == "true" or (builtin == "auto" and not own):
        added = [row["treatment"] for key, row in profile.treatments.items() if key not in rows]
        rows |= {
            name_key(code): _filled({"treatment": code}, table, profile, blanks_inherit=True)
            for code in added
        }
        if len(table) and added:
            findings.notes.append(
                f"Built-in treatments {some(added)} were added to the catalogue. "
                "Set builtin_treatments=false to leave them out."
            )
    with about(table.place()):
        check_size(treatments=len(rows))
    columns = list(dict.fromkeys([*TABLES["treatments"], *table.others, "source"]))
    frame = pd.DataFrame(list(rows.values()), columns=columns, dtype=object)
    full = Table("treatments", frame, table.origin, table.scale.key)
    if not own:  # The paper's combinations read 2+4, whatever the order of the rows.
        full.take(np.argsort([list(profile.treatments).index(key) for key in rows]))
    return full


def _filled(
    cells: dict[str, Any], table: Table, profile: Profile, blanks_inherit: bool
) -> dict[str, Any]:
    code = cells["treatment"]
    if set(code) & set("+,;"):
        raise InputError(
            f"the code '{code}' has a +, comma or semicolon, which join codes. Use another code, "
            "and list the treatments that may share a year in combines_with."
        )
    builtin = profile.treatments.get(name_key(code), {})
    inherited = {
        column: value
        for column, value in builtin.items()
        if blanks_inherit or column not in table or column in ("name", "unit_cost")
    }
    if "unit_cost" in cells:
        inherited = {k: v for k, v in inherited.items() if k not in _OF_THE_PRICE}
    elif builtin and cells.get("cost_unit", unit := builtin.get("cost_unit", "m2")) != unit:
        raise InputError("cost_unit is given without a unit_cost. Give the price too.")
    row = {"name": code, **_PLAIN, **inherited, **cells}
    row["cost_unit"] = cost_unit(row["cost_unit"])
    by_surface = any("surfaces" in other for other in profile.treatments.values())
    if by_surface and blanks_inherit and not builtin and "families" not in cells:
        row.setdefault("surfaces", ", ".join(BITUMINOUS))
    return _wear_after(row, profile) | row


def cost_unit(text: str) -> str:
    """The key in `COST_UNITS` of a unit as people write it."""
    unit, units = name_key(text).lstrip("$/ "), list(COST_UNITS)
    return units[position(_UNIT_SPELLINGS.get(unit, unit), units, "cost unit")]


def _wear_after(row: dict[str, Any], profile: Profile) -> dict[str, Any]:
    """Work that renews the pavement wears like the profile's overlay. Other work has no effect."""
    sizes = [f"{effect}_{name}" for effect in ("gain", "reset") for name in INDICATORS[::3]]
    renews = max(row.get(column, 0.0) for column in [*sizes, "reset_to"]) >= _RENEWAL
    wear = {"early_wear": 1.0, "protection_years": 0, "resets_curve": renews}
    if renews:
        wear |= {k: v for k, v in profile.treatments.get("6", {}).items() if k in wear}
    if "early_wear" in row:
        wear["protection_years"] = _PROTECTION_YEARS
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
    if cells.get(column) == built_in("paper").treatments.get(name_key(cells["treatment"]), {}).get(
        column
    ):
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
        is_seal=bool(cells.get("is_seal")),
        announce_ahead=bool(cells.get("announce_ahead")),
        variant_of=cells.get("variant_of", ""),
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


def treatments_or_groups(label: str, catalogue: Catalogue) -> list[int]:
    """The treatments of a cell that lists codes, names or groups, with their variants."""
    chosen: list[int] = []
    for name in listed(label, "+,;"):
        group = [
            k for k, t in enumerate(catalogue.treatments) if name_key(t.group) == name_key(name)
        ]
        is_code = name_key(name) in map(name_key, catalogue.codes)
        chosen += group if group and not is_code else [treatment_index(name, catalogue)]
    return sorted(set(catalogue.with_variants(chosen)))


def drop_absent(intervals: Table, profile: Profile, catalogue: Catalogue) -> None:
    """Take out of the intervals those of the profile's treatments that the catalogue lacks."""
    lacking = profile.treatments.keys() - set(map(name_key, catalogue.codes))
    if not (lacking and len(intervals)):
        return
    rows = intervals.frame
    for column in ("after", "treatment"):
        kept = ([n for n in listed(cell) if name_key(n) not in lacking] for cell in rows[column])
        rows[column] = pd.array(list(map(", ".join, kept)), dtype="string")
    intervals.take(np.flatnonzero((rows["after"] != "") & (rows["treatment"] != "")))


def with_waits(catalogue: Catalogue, intervals: Table, most_seals: int | None) -> Catalogue:
    """The catalogue with its intervals and its limit on seals.

    Of two intervals the longer holds.
    """
    waits = np.zeros((len(catalogue.codes),) * 2, dtype=int)
    for k, treatment in enumerate(catalogue.treatments):
        alike = catalogue.with_variants([k])
        waits[np.ix_(alike, alike)] += treatment.repeat_after * (len(alike) > 1)
    for row, cells in intervals.records():
        with intervals.at(row):
            pairs = np.ix_(
                *(treatments_or_groups(cells[c], catalogue) for c in ("after", "treatment"))
            )
        waits[pairs] = np.maximum(waits[pairs], cells["years"])
    if most_seals is not None and not any(treatment.is_seal for treatment in catalogue.treatments):
        raise InputError(
            "The setting most_seals is given, but no treatment is a seal. Tick is_seal for each "
            "in the treatments table."
        )
    treatments = (
        replace(
            treatment,
            waits=tuple((c, int(n)) for c, n in zip(catalogue.codes, own, strict=True) if n),
        )
        for treatment, own in zip(catalogue.treatments, waits, strict=True)
    )
    return Catalogue(tuple(treatments), catalogue.combinations, most_seals)
