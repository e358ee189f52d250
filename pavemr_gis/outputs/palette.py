"""The colours of every map and chart, chosen to stay apart for colour-blind readers."""

import numpy as np

from pavemr_gis.model import Catalogue

from .legends import Symbol

# Okabe and Ito's colours, with Tol's indigo for their yellow, which is lost on white paper.
# In the built-in catalogue preventive work is cool, and rehabilitation warm.
TREATMENT_COLOURS = (
    "#cc79a7",
    "#56b4e9",
    "#009e73",
    "#0072b2",
    "#332288",
    "#e69f00",
    "#d55e00",
    "#000000",
)
PROJECT_COLOURS = (*TREATMENT_COLOURS, "#882255", "#999933", "#44aa99", "#aa4499", "#117733")
NO_WORK = Symbol("#c4c4c4", 0.35)
NOT_PLANNED = Symbol("#8c8c8c", 0.45, dashed=True)
# Poor, fair and good: from ColorBrewer's RdYlBu, and wider where worse.
CONDITION = (Symbol("#d73027", 0.9, 3), Symbol("#fdae61", 0.65, 2), Symbol("#4575b4", 0.45, 1))
CHANGE = {
    "dropped": Symbol("#d55e00", 1.2, 3),
    "replaced": Symbol("#e69f00", 1.0, 2, dashed=True),
    "added": Symbol("#0072b2", 1.0, 1),
}
CERTAINTY = {
    "certain": Symbol("#0072b2", 1.0, 2),
    "at_risk": Symbol("#e69f00", 1.0, 3),
    "first_to_go": Symbol("#d55e00", 1.3, 4),
    "standby": Symbol("#56b4e9", 0.8, 1, dashed=True),
    "not_planned": NO_WORK,
}
# A work's chance of going ahead: from this share, these words and this symbol.
CHANCE = (
    (1 - 1e-6, "Whatever the budget", CERTAINTY["certain"]),
    (0.8, "80% likely or more", CERTAINTY["at_risk"]),
    (0.5, "50% to 80% likely", CERTAINTY["first_to_go"]),
    (0.0, "Under 50% likely", CERTAINTY["standby"]),
)
PROBLEM = Symbol("#882255", 1.2, 1)
CLASH = {
    "avoided": Symbol("#0072b2", 1.6, 3, cased=True),
    "held": Symbol("#56b4e9", 1.2, 2),
    "overridden": Symbol("#d55e00", 1.6, 4, cased=True),
    "crossing": Symbol("#8c8c8c", 0.6, 1, dashed=True),
}
# From the first year to the last: warm for soon, and cool for later.
_YEARS = ("#b2182b", "#e69f00", "#009e73", "#56b4e9", "#332288")


def year_colours(count: int) -> list[str]:
    """A colour for each year of a plan. Past five years, they are blended."""
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in _YEARS])
    at = np.linspace(0, min(count, len(stops)) - 1, count)
    mixed = np.column_stack([np.interp(at, range(len(stops)), channel) for channel in stops.T])
    return ["#" + bytes(row).hex() for row in mixed.round().astype(int).tolist()]


def option_symbols(catalogue: Catalogue) -> tuple[Symbol, ...]:
    """A symbol for each of the catalogue's options. It depends on nothing but the catalogue.

    Later treatments are wider and drawn on top. Past the eighth, the colours return in other
    shades. A combination is dashed, in a shade of its last treatment.
    """
    count, symbols = len(catalogue.treatments), [NO_WORK]
    shades_used = [0] * len(TREATMENT_COLOURS)
    for option in catalogue.options[1:]:
        last = option[-1]
        hue = last % len(TREATMENT_COLOURS)
        colour = _shade(TREATMENT_COLOURS[hue], shades_used[hue])
        shades_used[hue] += 1
        width = round(0.8 + 0.8 * last / max(1, count - 1), 2)
        symbols.append(Symbol(colour, width, level=last + 1, dashed=len(option) > 1))
    return tuple(symbols)


def _shade(colour: str, turn: int) -> str:
    """The colour itself, then darker and lighter by turns, each nearer to it than the last."""
    if turn == 0:
        return colour
    channels = bytes.fromhex(colour[1:])
    if sum(channels) < 250:
        towards, share = 255, 0.8 / (turn + 1)
    else:
        towards, share = 0 if turn % 2 else 255, 0.7 / ((turn + 1) // 2 + 1)
    return "#" + bytes(round(value + share * (towards - value)) for value in channels).hex()
