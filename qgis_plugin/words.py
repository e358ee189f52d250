"""Money and sizes as they are printed, in the plan's currency and units."""

from __future__ import annotations

from dataclasses import dataclass

FOOT, MILE = 0.3048, 1609.344
SYMBOLS = {"USD": "$", "EUR": "€", "GBP": "£"}


@dataclass(frozen=True)
class Words:
    """A size that is not known prints as nothing."""

    currency: str
    us_units: bool = False

    def money(self, amount: float, *, short: bool = False) -> str:
        """As the engine's report writes it: $12,000, or 12,000 CHF."""
        digits = short_money(amount) if short else f"{amount:,.0f}"
        symbol = SYMBOLS.get(self.currency.upper(), self.currency)
        is_sign = len(symbol) == 1 and not symbol.isalpha()
        return f"{symbol}{digits}" if is_sign else f"{digits} {symbol}".rstrip()

    def length(self, metres: float | None, decimals: int = 0) -> str:
        return self._size(metres, decimals, ("m", 1.0), ("ft", FOOT))

    def distance(self, metres: float) -> str:
        if metres < 1000:
            return self.length(metres)
        return self._size(metres, 1, ("km", 1000.0), ("mi", MILE))

    def area(self, square_metres: float | None) -> str:
        return self._size(square_metres, 0, ("m²", 1.0), ("yd²", 9 * FOOT**2))

    def _size(
        self, value: float | None, decimals: int, metric: tuple[str, float], us: tuple[str, float]
    ) -> str:
        unit, size = us if self.us_units else metric
        return f"{value / size:,.{decimals}f} {unit}" if value else ""


def short_money(amount: float) -> str:
    """Three digits and a suffix, which fit over a bar of a chart."""
    amount, suffix = float(f"{amount:.3g}"), ""
    for larger in "kMB":
        if abs(amount) >= 1000:
            amount, suffix = amount / 1000, larger
    return f"{amount:g}{suffix}"
