"""Sums of money in words."""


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
