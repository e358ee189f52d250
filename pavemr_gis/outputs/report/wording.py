"""Money, lengths, shares and conditions as a council reads them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from pavemr_gis.model import short_money
from pavemr_gis.units import FOOT, MILE, SQUARE_METRES

if TYPE_CHECKING:
    from pavemr_gis.inputs.scales import Scale

SYMBOLS = {"USD": "$", "EUR": "€", "GBP": "£"}
_LARGE = {"M": " million", "B": " billion", "T": " trillion"}


class Unit(NamedTuple):
    name: str
    size: float
    """In metres or square metres."""


class Units(NamedTuple):
    short: Unit
    long: Unit
    area: Unit


UNITS = {
    "metric": Units(Unit("m", 1.0), Unit("km", 1000.0), Unit("m²", 1.0)),
    "us": Units(Unit("ft", FOOT), Unit("mi", MILE), Unit("yd²", SQUARE_METRES["yd2"])),
}


@dataclass(frozen=True)
class Words:
    currency: str
    units: Units
    scale: "Scale"

    @property
    def around_money(self) -> tuple[str, str]:
        """What stands before and after an amount."""
        symbol = SYMBOLS.get(self.currency.upper(), self.currency)
        if len(symbol) == 1 and not symbol.isalpha():
            return symbol, ""
        return "", f"\N{NO-BREAK SPACE}{symbol}" if symbol else ""

    def money(self, amount: float) -> str:
        """To three digits, as $1.25 million or $49,500."""
        short = short_money(abs(amount))
        if short[-1] in _LARGE:
            return self._priced(short[:-1] + _LARGE[short[-1]], amount)
        rounded = float(f"{abs(amount):.3g}")
        return self._priced(f"{rounded:,.0f}" if rounded >= 100 else _small(rounded), amount)

    def exact(self, amount: float) -> str:
        """For tables, as $1,249,857."""
        size = abs(amount)
        return self._priced(f"{size:,.0f}" if size >= 100 else _small(size), amount)

    def brief(self, amount: float) -> str:
        """For charts, as $1.25M. A currency with no symbol is left to the axis' title."""
        sign = "−" if amount < 0 else ""
        return f"{sign}{self.around_money[0]}{short_money(abs(amount))}"

    def length(self, metres: float) -> str:
        unit = self.units.long
        value = metres / unit.size
        return f"{value:,.{0 if value >= 100 else 1 if value >= 1 else 2}f} {unit.name}"

    def condition(self, mean: float) -> str:
        """A mean, with one more decimal than a single reading has."""
        return self.reading(float(self.scale.from_condition(mean)))

    def reading(self, mean: float) -> str:
        """A mean that is on the user's scale already."""
        return f"{mean:.{self.scale.decimals + 1}f}"

    @property
    def measure(self) -> str:
        """The scale's name inside a sentence."""
        name = self.scale.name
        return name if name[:2].isupper() else name[0].lower() + name[1:]

    @property
    def direction(self) -> str:
        return f"{'higher' if self.scale.higher_is_better else 'lower'} is better"

    def _priced(self, digits: str, amount: float) -> str:
        before, after = self.around_money
        return f"{'−' if amount < 0 and digits != '0' else ''}{before}{digits}{after}"


def _small(amount: float) -> str:
    if 1e-6 < amount < 0.01:
        return f"{amount:.6f}".rstrip("0")
    return f"{amount:.2f}".removesuffix(".00")


def percent(share: float) -> str:
    """As 12%, 3.4% or 0.012%; never 0% or 100% for what is not."""
    if 0.995 <= share < 1:
        return "over 99%"
    if abs(share) >= 0.095:
        return f"{share:,.0%}".replace("-", "−")
    digits = f"{float(f'{100 * share:.2g}') + 0.0:.9f}".rstrip("0").rstrip(".")
    return f"{digits}%".replace("-", "−")


def area_percent(share: float) -> str:
    """To one decimal, so that a column of them lines up."""
    return "under 0.1%" if 1e-9 < share < 0.0005 else f"{share:.1%}"


def listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
