"""CSV files in any encoding and with any delimiter."""

import codecs
import csv
import io
import re
from collections import Counter
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from pavemr_gis.model import InputError
from pavemr_gis.remedies import option

from .grid import to_table
from .headers import LOOK_AHEAD, filled, find_header
from .table import Doubt, FileOptions, Table

if TYPE_CHECKING:
    from _csv import Reader

_DELIMITERS = "\t;|,"
BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_delimited(path: Path, name: str, options: FileOptions) -> Table:
    text, doubts = decode(path.read_bytes(), name, options.encoding)
    text = text.rstrip("\x1a\0")
    if "\0" in text:
        row = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"{name}, row {row}: a NUL character shows that this is not a text file, or is "
            "damaged. Save it again as CSV."
        )
    csv.field_size_limit(2**30)  # Well-known text can be long.
    if declared := re.match(r'"?sep=(.)"?[,;]*(?=[\r\n])', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _fit(text[:500_000], candidate))
    rows = _rows(text, delimiter, name)
    doubts += _drop_cut_row(rows, text, name)
    _line_up(rows, name, delimiter, options.header_row)
    table = to_table(name, rows, options, "?" if delimiter == ";" else None)
    return replace(table, doubts=(*doubts, *table.doubts))


def decode(data: bytes, name: str, encoding: str | None) -> tuple[str, tuple[Doubt, ...]]:
    """The text, and a doubt if its encoding had to be assumed."""
    marked = next((codec for bom, codec in BOMS if data.startswith(bom)), None)
    head = data[:2000]
    if not marked and 4 * head.count(0) > len(head):
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return data.decode(marked or "utf-8"), ()
    except UnicodeDecodeError:
        codec = marked or encoding or "cp1252"
    if codec == "utf-8-sig" or (codec == "cp1252" and not encoding):
        mixed = data.decode("utf-8-sig", "surrogateescape")
        if re.search("[\u00a0-\u024f\u2010-\u20ff]", mixed):  # UTF-8, with lines pasted in.
            text = re.sub("[\udc80-\udcff]", _stray_byte, mixed)
            return text, (western_guess(f"Part of {name}", text),)
    try:
        text = data.decode(codec)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{name}, row {line}: the text is not in {codec}. Name its encoding, as "
            f"{option('settings', 'encoding=cp1250')}, or save the file as UTF-8."
        ) from None
    return text, () if encoding else (western_guess(name, text),)


def _stray_byte(escaped: re.Match[str]) -> str:
    return escaped[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def western_guess(name: str, text: str) -> Doubt:
    word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
    example = f", which gives '{word[0]}'" if word else ""
    return Doubt(
        "assumed_encoding",
        f"{name} is not in UTF-8, and does not name its encoding.",
        f"It is read as Western European (cp1252){example}. If that is wrong, name the "
        f"encoding, as {option('settings', 'encoding=cp1250')}.",
    )


def _reader(text: str, delimiter: str, *, strict: bool = False) -> "Reader":
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _fit(sample: str, delimiter: str) -> int:
    """How many of the first rows this delimiter cuts into the same number of cells."""
    sizes = Counter(len(row) for row in islice(_reader(sample, delimiter), LOOK_AHEAD))
    return max((rows for size, rows in sizes.items() if size > 1), default=0)


def _rows(text: str, delimiter: str, name: str) -> list[list[str]]:
    rows: list[list[str]] = []
    try:
        rows.extend(_reader(text, delimiter, strict=True))
    except csv.Error as error:
        lenient = list(_reader(text, delimiter))
        swallowed = any("\n" in cell or "\r" in cell for cell in lenient[len(rows)])
        if swallowed or "end of data" in str(error):
            raise InputError(
                f"{name}, row {len(rows) + 1}: a quotation mark opens and does not close, which "
                "would hide the rows after it. Close or remove it."
            ) from None
        return lenient
    return rows


def _drop_cut_row(rows: list[list[str]], text: str, name: str) -> tuple[Doubt, ...]:
    """Leave out a last row that stops short of all those before it, with no line break."""
    widths = {len(row) for row in rows[-LOOK_AHEAD:-1] if len(filled(row)) > 1}
    if text.endswith(("\n", "\r")) or len(rows) < 3 or len(widths) != 1:
        return ()
    if not filled(rows[-1]) or len(rows[-1]) >= widths.pop():
        return ()
    wrong = f"{name} stops in the middle of row {len(rows)}, so it may not have been copied whole."
    rows.pop()
    return (Doubt("incomplete_file", wrong, "That row is not used. Copy the file again."),)


def _line_up(rows: list[list[str]], name: str, delimiter: str, header_row: int | None) -> None:
    """Refuse a row that has more cells than the header, unless they all have one more."""
    header = find_header(rows, header_row)
    if header is None:
        return
    width, body = len(header.names), range(header.last + 1, len(rows))
    long = [k for k in body if len(rows[k]) > width and filled(rows[k][width:])]
    if len(long) > 1 and all(len(rows[k]) == width + 1 for k in body if filled(rows[k])):
        split_decimals = delimiter == "," and all(rows[k][-1].isdigit() for k in long)
        if not split_decimals:
            rows[header.first].insert(0, "")  # As R writes its row names.
            return
    if long:
        raise InputError(
            f"{name}, row {long[0] + 1}: there are {len(rows[long[0]])} cells under a header of "
            f"{width}. Put quotation marks around any value that holds {delimiter!r}."
        )
