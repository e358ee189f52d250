"""Money, numbers and shares as people type them. What could mean two things is refused."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal

from pavemr_gis.model import InputError
from pavemr_gis.units import METRES, SQUARE_METRES

from .cells import plain_numbers, tidy

_POWERS = {"": 0, "k": 3, "thousand": 3, "m": 6, "mn": 6, "million": 6}
_POWERS |= {"b": 9, "bn": 9, "billion": 9, "t": 12, "trillion": 12}
_CURRENCY = re.compile(
    r"(?:US|CA?|AU?|NZ|R)?\$|[€£¥₹]"
    r"|(?<![a-z])(?:USD|EUR|GBP|CAD|AUD|NZD|CHF|SEK|NOK|DKK|INR|IRR|JPY|ZAR|MXN|BRL)(?![a-z])",
    re.IGNORECASE,
)
_AMOUNT = re.compile(r"([-+]?)\s*([\d.][\d.,'’_\s]*?(?:e[-+]?\d+)?)\s*([a-z]*)")
_ONE_DOT_GROUP = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_HOW = "Write it as 45.50, 2.5M or $2,500,000."


def read_number(value: object) -> float:
    """A finite number, from text that may have a currency, thousands marks and k, M or B."""
    if isinstance(value, bool):
        raise InputError(f"'{value}' is not a number.")
    text = str(value).strip()
    match = _AMOUNT.fullmatch(_CURRENCY.sub("", text).replace("−", "-").strip().lower())
    if not match or match[3] not in _POWERS:
        raise InputError(f"'{text}' is not a number.")
    sign, digits, suffix = match.groups()
    # Where both decimal marks fit, as in 2,500, the point is taken.
    digits = next(iter(plain_numbers(tidy(digits).replace("_", " ")).values()), "nan")
    if not math.isfinite(float(digits) * 1e12):
        raise InputError(f"'{text}' is not a number.")
    return float(Decimal(sign + digits).scaleb(_POWERS[suffix])) + 0.0


def read_money(value: object) -> float:
    """One sum of money, never negative."""
    if isinstance(value, str) and _ONE_DOT_GROUP.fullmatch(
        bare := _CURRENCY.sub("", value).strip()
    ):
        raise InputError(
            f"'{value}' could be {bare.replace('.', '')} or about {float(bare):.0f}. "
            f"Write {bare.replace('.', '')} or {bare}0."
        )
    try:
        amount = read_number(value)
    except InputError as error:
        raise InputError(f"{error} {_HOW}" if "not a number" in str(error) else error) from None
    if amount < 0:
        raise InputError(f"'{value}' is negative. Give a sum of zero or more.")
    return amount


def read_budgets(value: object, years: int | None = None) -> list[float]:
    """One budget, or one for each year. `years` tells `750,500` from a list of two."""
    if isinstance(value, str):
        parts: list[object] = list(_split_budgets(value.strip(), years))
    else:
        parts = list(value) if isinstance(value, Iterable) else [value]
    if not parts:
        raise InputError(f"No amount is given. {_HOW}")
    return [read_money(part) for part in parts]


def _split_budgets(text: str, years: int | None) -> list[str]:
    if ";" in text:
        return [part.strip() for part in text.removesuffix(";").split(";")]
    # A comma beside a space, a currency or a suffix can only part two years.
    parts = re.split(rf",\s+|(?<=[a-z€£$]),|,(?=(?:{_CURRENCY.pattern}))", text, flags=re.I)
    if len(parts) > 1 and not any(re.search(r",(?!\d{3}\b)", p) for p in parts):
        return _same_size(text, parts)
    pieces = text.split(",")
    padded = any(re.match(r"0\d", piece) for piece in pieces[1:])
    if len(pieces) == 1:
        return pieces
    bare = _CURRENCY.sub("", text).strip().lstrip("-")
    if "." in (forms := plain_numbers(bare)) or (forms and not bare.replace(",", "").isdigit()):
        if padded or bare != text or years not in (None, len(pieces)):
            return [text]
        raise InputError(
            f"'{text}' could be one amount or {len(pieces)} yearly ones. Write "
            f"{text.replace(',', '')} for one, or {';'.join(pieces)} for {len(pieces)}."
        )
    if padded:
        raise InputError(
            f"The commas in '{text}' could part thousands or years. "
            "Put a semicolon between years, as 2,500,000;3,000,000, or write 2.5M,3M."
        )
    return _same_size(text, pieces)


def _same_size(text: str, parts: list[str]) -> list[str]:
    """Refuse `2,5M` and `2500000,50`, whose commas may be decimal marks."""
    amounts = [amount for amount in map(read_money, parts) if amount]
    unlike = amounts and min(amounts) < 1000 and max(amounts) > 1000 * min(amounts)
    if unlike or re.fullmatch(r"\D*0,\d{1,3}\s*[a-zA-Z]+", text):
        raise InputError(
            f"'{text}' could be one amount with a decimal comma, or yearly amounts of very "
            "different sizes. Use a decimal point and give each year its suffix, as 2.5M or "
            "8M,9M,10M; or put a semicolon between years."
        )
    return parts


def read_share(value: object) -> float:
    """A share from 0 to 1, typed as `0.3` or `30%`."""
    text = str(value).strip()
    share = read_rate(value)
    if not 0 <= share <= 1:
        hint = f" For {text}%, write {share / 100:g} or {text}%." if 1 < share <= 100 else ""
        raise InputError(f"'{text}' is not between 0 and 1.{'' if '%' in text else hint}")
    return share


def read_rate(value: object) -> float:
    """A number that may be typed in per cent."""
    text = str(value).strip()
    if text.endswith("%"):
        return float(Decimal(repr(read_number(text[:-1]))).scaleb(-2))
    return read_number(value)


def read_whole(value: object) -> int:
    number = read_number(value)
    if not number.is_integer():
        raise InputError(f"'{value}' is not a whole number.")
    return int(number)


def read_switch(value: object) -> bool:
    text = str(value).strip().lower().removesuffix(".0")
    if text in ("true", "yes", "on", "y", "1"):
        return True
    if text in ("false", "no", "off", "n", "0"):
        return False
    raise InputError(f"'{value}' is neither true nor false.")


def read_size(value: object, kind: str) -> float:
    """Read money for a `cost`. A `length` or `area` is metric unless a unit follows, as `0.5mi`."""
    if kind == "cost":
        return read_money(value)
    units = METRES if kind == "length" else SQUARE_METRES
    typed = re.fullmatch(r"(.*?\d)\s*([a-z]+2?)", str(value).strip().lower().replace("²", "2"))
    number, unit = typed.groups() if typed else (value, next(iter(units)))
    if unit not in units:
        raise InputError(f"'{value}' is not a {kind}. The units are {', '.join(units)}.")
    return read_number(number) * units[str(unit)]
