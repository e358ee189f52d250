"""Each section's length, width, area and traffic: stated, measured, or by default."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from pavemr_gis.model import Flags, Floats, InputError
from pavemr_gis.remedies import option
from pavemr_gis.units import FOOT

from ..findings import Findings
from ..wording import counted
from . import posts
from .classes import DEFAULTS
from .conventions import Conventions
from .field import Field
from .ground import Drawn
from .identity import Sections
from .joins import Aligned
from .roles import SIZES
from .size_units import FACTORS, size_unit, total, units_by_area
from .units import UnclearUnitError, truck_unit

DEFAULT_LENGTH_M = 200.0
# A stated length disagrees with its line when it is off by more than both of these.
TOLERATED_SHARE, TOLERATED_M = 0.1, 5.0
# Length times width may be this many times more or less than the stated area.
AREA_MARGIN = 1.5
_ROW_LIMITS = {"length": (0, 1e6), "width": (0.5, 150), "area": (0, 1e8)}


def first_known(*choices: Floats) -> Floats:
    result = choices[0]
    for choice in choices[1:]:
        result = np.where(np.isnan(result), choice, result)
    return result


def _width(metres: float) -> str:
    return f"{metres:.3g} m ({metres / FOOT:.0f} ft)"


def _length(metres: float) -> str:
    return f"{metres:,.0f} m ({metres / FOOT:,.0f} ft)"


@dataclass(eq=False)
class Sizer:
    sections: Sections
    tables: list[Aligned]
    planned: Flags
    classes: pd.Series
    """The standard class of each section."""
    costs_given: bool
    """Every cost is explicit, so defaults hardly matter and are listed once."""
    conventions: Conventions
    findings: Findings
    used: dict[str, Field] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.unknown = np.full(len(self.planned), np.nan)
        self.kinds = self.classes.fillna("unclassified").to_numpy(dtype=object)
        self.defaults = pd.DataFrame(DEFAULTS.values(), index=list(DEFAULTS)).loc[self.kinds]

    def sizes(self, drawn: Drawn) -> dict[str, Floats]:
        lanes, lane_width = self._stated("lanes"), self.defaults["lane_width_m"].to_numpy()
        class_lanes = self.defaults["lanes"].to_numpy(float)
        self._infer_units_from_area(lanes)
        length = self._length(drawn)
        width = self._stated_size("width", self.unknown, lanes)
        area = self._area(length, width, drawn)
        usual_width = first_known(lanes, class_lanes) * lane_width
        width, area = self._agreed(length, width, area, usual_width)
        likely_width = first_known(width, lanes * lane_width, class_lanes * lane_width)
        length = self._default_length(first_known(length, area / likely_width), drawn)
        if self._origin("width") == "stored" and self._origin("area") == "user":
            width = np.where(np.isnan(area), width, np.nan)
        width = first_known(width, area / length)
        usual_lanes = first_known(np.clip(np.floor(width / lane_width + 0.25), 1, 8), class_lanes)
        lanes = self._fill("lanes", "number of lanes", lanes, usual_lanes, "{:g} lanes".format)
        width = self._fill("width", "width", width, lanes * lane_width, _width)
        area = first_known(area, length * width)
        return {"length_m": length, "width_m": width, "area_m2": area, "lanes": lanes}

    def traffic(self) -> dict[str, Floats]:
        usual = self.defaults["aadt"].to_numpy(float)
        aadt = self._fill(
            "aadt", "traffic", self._stated("aadt"), usual, "{:,.0f} vehicles a day".format
        )
        share = self.unknown
        for table in self._having("trucks"):
            values = table.values["trucks"].to_numpy(float)
            unit = truck_unit(table.readings.fields["trucks"], values)
            whole = {"percent": 100.0, "share": 1.0, "count": np.maximum(aadt, 1)}[unit]
            share = first_known(share, np.minimum(values / whole, 1))
        usual = self.defaults["truck_share"].to_numpy()
        return {
            "aadt": aadt,
            "truck_share": self._fill("trucks", "truck share", share, usual, "{:.0%}".format),
        }

    def _having(self, role: str) -> list[Aligned]:
        return [table for table in self.tables if role in table.values]

    def _origin(self, role: str) -> str | None:
        return self.used[role].origin if role in self.used else None

    def _stated(self, role: str) -> Floats:
        return first_known(
            self.unknown, *(t.values[role].to_numpy(float) for t in self._having(role))
        )

    def _infer_units_from_area(self, lanes: Floats) -> None:
        homes = {role: tables[0] for role in SIZES if (tables := self._having(role))}
        sizes = {r: (t.readings.fields[r], t.values[r].to_numpy(float)) for r, t in homes.items()}
        if all(item.unit for item, _ in sizes.values()):
            return
        for role, unit in units_by_area(sizes, lanes).items():
            if not (item := sizes[role][0]).unit:
                homes[role].readings.fields[role] = replace(item, unit=unit)
                self.findings.routine(
                    f"{item.column} is taken as {unit}: it makes the sizes agree."
                )

    def _agreed(
        self, length: Floats, width: Floats, area: Floats, usual_width: Floats
    ) -> tuple[Floats, Floats]:
        """Width and area, less a recognised one if length times width is far from the area.

        If both were only recognised, the one that gives the less usual width is left out.
        """
        known = np.isfinite(length * width * area)
        if not known.any() or {self._origin("width"), self._origin("area")} & {None, "stored"}:
            return width, area
        if 1 / AREA_MARGIN < np.median((length * width / area)[known]) < AREA_MARGIN:
            return width, area
        widths = {"width": width, "area": area / length}
        oddness = {r: abs(np.log(np.median((w / usual_width)[known]))) for r, w in widths.items()}
        guessed = [role for role in widths if self._origin(role) == "name"]
        odd = max(guessed, key=lambda role: oddness[role], default=None)
        odd = None if self.conventions.as_released else odd
        stated, item = self.used["area"], self.used[odd or "area"]
        totals = [
            total("area", each[known], stated.unit or "m2") for each in (area, length * width)
        ]
        self.findings.doubt(
            "doubtful_column",
            item.place,
            f"{stated.where} gives {totals[0]}, but length times {self.used['width'].column} gives "
            f"{totals[1]}.",
            f"{item.column} is not used. To use it instead: {item.as_option(item.unit)}"
            if odd
            else f"{item.column} is used. To leave it out: {item.off_option()}",
        )
        for table in self._having(odd) if odd else ():
            table.leave_out(item.role)
        return self.unknown if odd == "width" else width, self.unknown if odd == "area" else area

    def _stated_size(
        self, role: str, measured: Floats, lanes: Floats, needed: bool = False
    ) -> Floats:
        """In metres or square metres."""
        result = self.unknown
        for table in self._having(role):
            item, values = table.readings.fields[role], table.values[role].to_numpy(float)
            try:
                unit = size_unit(item, values, self._whole(measured, values), lanes)
            except InputError as error:
                if item.origin == "user" or needed:
                    raise
                kind = "unclear_unit" if isinstance(error, UnclearUnitError) else "wrong_unit"
                self.findings.doubt(kind, item.place, str(error), "The column is not used.")
                table.leave_out(role)
                continue
            if not item.unit:
                note = f"{item.column} is taken as {unit}: its values fit no other unit."
                self.findings.routine(note)
                item = table.readings.fields[role] = replace(item, unit=unit)
            self.used.setdefault(role, item)
            result = first_known(result, self._in_metres(item, values, unit))
        return result

    def _in_metres(self, item: Field, values: Floats, unit: str) -> Floats:
        size = values * FACTORS[unit]
        low, high = _ROW_LIMITS[item.role]
        wrong = ((size < low) | (size > high)) & (item.origin != "stored")
        self.findings.each(
            "bad_value",
            self.sections.ids[wrong],
            [
                f"{item.column} is {v:g} {unit}, which is no road's {item.role}."
                for v in values[wrong]
            ],
            "The value is not used.",
        )
        return np.where(wrong, np.nan, size)

    def _whole(self, measured: Floats, stated: Floats) -> Floats:
        """`measured`, summed over the parts of one id where they all state the same figure."""
        parents = pd.Series(self.sections.parents)
        if parents.isna().all():
            return measured
        copied = pd.Series(stated).groupby(parents).transform("nunique", dropna=False) == 1
        totals = pd.Series(measured).groupby(parents).transform("sum")
        return np.where(copied & (totals > 0), totals, measured)

    def _shared_out(self, stated: Floats, lengths: Floats, own: Floats) -> Floats:
        """A figure copied to each part of a split section, divided among them by length.

        It stands where it is nearer to `own`, the part's likely size, than its share would be.
        """
        share = first_known(lengths / self._whole(lengths, stated), np.ones(len(stated)))
        is_own = np.abs(np.log(stated / own)) <= np.abs(np.log(stated * share / own))
        parents = pd.Series(self.sections.parents).fillna("")
        stands = pd.Series(is_own).groupby(parents).transform("all").to_numpy()
        return np.where(stands, stated, stated * share)

    def _length(self, drawn: Drawn) -> Floats:
        """A named or stored length stands; otherwise the line's does."""
        undrawn = bool(np.isnan(drawn.length).all())
        lines = np.where(np.isfinite(drawn.area), np.nan, drawn.length)
        if undrawn:
            return self._undrawn_length()
        stated = self._stated_size("length", drawn.length, self.unknown)
        stated = self._shared_out(stated, drawn.length, drawn.length)
        stands = self._origin("length") in ("user", "stored")
        self._report_disagreements(stated, lines, stands)
        if stands:
            return first_known(stated, drawn.length)
        self.findings.routine("Lengths are measured on the ground from the geometry.")
        return first_known(lines, stated, drawn.length)

    def _undrawn_length(self) -> Floats:
        """A stated length, checked against any mileposts, which also fill its gaps."""
        main = self.tables[-1]
        span, unit = posts.spans(main), posts.post_unit(main)
        between = self.unknown if span is None or unit is None else span * FACTORS[unit]
        for table in self._having("length"):
            item, values = table.readings.fields["length"], table.values["length"].to_numpy(float)
            if posts.is_contradicted(item, values, main, self.findings):
                table.leave_out("length")
            elif span is None:
                posts.refuse_running_distance(item, values, main)
        has_unit = any(table.readings.fields["length"].unit for table in self._having("length"))
        needed = not self._having("area") and bool(np.isnan(between).all())
        stated = self._stated_size(
            "length", self.unknown if has_unit else between, self.unknown, needed
        )
        if "length" in self.used:
            stays = self.conventions.as_released or self._origin("length") == "stored"
            return stated if stays else first_known(stated, between)
        measured = posts.lengths_between(main, self.findings)
        return stated if measured is None else measured

    def _report_disagreements(self, stated: Floats, lines: Floats, stands: bool) -> None:
        off = np.abs(stated - lines) > np.maximum(TOLERATED_SHARE * lines, TOLERATED_M)
        if not off.any():
            return
        column = self.used["length"].column
        problems = [
            f"{column} gives {a:,.0f} m, but the line is {b:,.0f} m long."
            for a, b in zip(stated[off], lines[off], strict=True)
        ]
        action = f"{column} is used." if stands else "The line's length is used."
        self.findings.each("length_disagrees", self.sections.ids[off], problems, action)

    def _area(self, length: Floats, width: Floats, shapes: Drawn) -> Floats:
        drawn, lengths = shapes.area, shapes.length
        likely = first_known(drawn, length * width)
        stated = self._stated_size("area", likely, self.unknown, bool(np.isnan(length).all()))
        stated = self._shared_out(stated, lengths, likely)
        origin = self._origin("area")
        if origin != "user" and "user" in (self._origin("width"), self._origin("length")):
            stated = self.unknown if origin == "stored" else stated
        if origin == "stored":
            self.findings.each(
                "area_disagrees",
                self.sections.ids[(np.abs(stated / (length * width) - 1) > 0.1) & np.isnan(drawn)],
                "area_m2 is not length_m times width_m.",
                "area_m2 is used. Clear it to have it worked out again.",
            )
        if np.isfinite(drawn).any() and origin not in ("user", "stored"):
            self.findings.routine("Areas are measured on the ground from the polygons.")
            self.used.pop("area", None)
            return first_known(drawn, stated)
        return first_known(stated, drawn)

    def _default_length(self, length: Floats, drawn: Drawn) -> Floats:
        known = length[np.isfinite(length)]
        usual = float(np.median(known)) if len(known) else DEFAULT_LENGTH_M
        what = "length" if drawn.geometry is None else "line or length"
        return self._fill("length", what, length, np.full(len(length), usual), _length)

    def _fill(
        self, role: str, what: str, values: Floats, usual: Floats, form: Callable[[float], str]
    ) -> Floats:
        """The values with defaults in their gaps, listed by section unless that says nothing."""
        gaps = np.isnan(values) & self.planned
        kind = f"default_{role}"
        if gaps.any() and (self.costs_given or np.isnan(values).all()):
            low, high = (form(v) for v in (usual[gaps].min(), usual[gaps].max()))
            span = low if low == high else f"{low} to {high}"
            self.findings.problem(
                kind,
                f"No {what} is given for {counted(int(gaps.sum()), 'section')}.",
                f"Assumed: {span}. To name a column: {option('fields', f'{role}=COLUMN')}",
            )
        else:
            actions = [f"Assumed: {form(value)}." for value in usual[gaps]]
            self.findings.each(kind, self.sections.ids[gaps], f"No {what} is given.", actions)
        return first_known(values, usual)
