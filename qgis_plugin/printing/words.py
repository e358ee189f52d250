"""Money and sizes as they are printed, in the plan's currency and units."""

from __future__ import annotations

from dataclasses import dataclass

FOOT, MILE = 0.3048, 1609.344
SYMBOLS = {"USD": "$", "EUR": "€", "GBP": "£"}


@dataclass(frozen=True)
class Words:
    """A size that is not known prints as nothing."""

    currency: str
    us_units: bool

    def money(self, amount: float) -> str:
        symbol = SYMBOLS.get(self.currency.upper())
        return f"{symbol}{amount:,.0f}" if symbol else f"{amount:,.0f} {self.currency}"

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
