"""Sums of money in words."""

import math


def short_money(amount: float) -> str:
    """Three significant digits and a suffix, as 2.06M or 850k."""
    rounded = float(f"{amount:.3g}")
    for size, suffix in ((1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k")):
        if abs(rounded) >= size:
            return f"{rounded / size:,g}{suffix}"
    return f"{rounded + 0.0:g}"


def contrasting_money(first: float, second: float) -> tuple[str, str]:
    """Two sums in short form, or in full where the short forms would look equal."""
    short = short_money(first), short_money(second)
    return short if short[0] != short[1] else (f"{first:,.2f}", f"{second:,.2f}")


def rounded_up(value: float, digits: int = 2) -> float:
    """Round up to so many significant digits, so that an upper limit stays true."""
    if not value:
        return 0.0
    unit = 10.0 ** (math.floor(math.log10(abs(value))) + 1 - digits)
    return math.ceil(round(value / unit, 9)) * unit


def rounded_down(value: float, digits: int = 2) -> float:
    return -rounded_up(-value, digits)
