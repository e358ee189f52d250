"""Sheets as people lay them out."""

import struct

import pytest
from openpyxl import Workbook

from .builders import listed, read, refusal, said, text_file, values

ROWS = [[1, "Elm", 500, 20, 90, 70], [2, "Oak", 250, 30, 60, 40], [3, "Ash", 100, 24, 55, 35]]
NAMES = ["ID", "Street", "Length (ft)", "Width (ft)", "PCI 2020", "PCI 2024"]
HEADERS = {
    "years under one heading": [[*NAMES[:4], "PCI", None], [None] * 4 + [2020, 2024]],
    "a heading over years": [[None] * 4 + ["PCI"], [*NAMES[:4], 2020, 2024]],
    "years over a heading": [[None] * 4 + [2020, 2024], [*NAMES[:4], "PCI", "PCI"]],
    "groups": [["ID", "Street", "Size", None, "Survey"], [None, None, *NAMES[2:]]],
    "wrapped": [
        ["Section", "Street", "Section", "Pavement", "PCI", "PCI"],
        ["ID", "Name", "Length (ft)", "Width (ft)", "2020", "2024"],
    ],
    "units": [
        ["ID", "Street", "Length", "Width", *NAMES[4:]],
        [None, None, "ft", "(feet)", "0-100", "0-100"],
    ],
    "three rows": [
        ["ID", "Street", "Size", None, "PCI"],
        [None, None, "Length", "Width", 2020, 2024],
        [None, None, "ft", "ft"],
    ],
    "a form": [["Survey"], ["Road:", "R1", "Lane:", 1, "Side:", "North"], [], NAMES],
    "a form with no colons": [["Client", "Town", "Crew", "Blue", "Weather", "Dry"], NAMES],
}


def workbook(path, rows, merged=()):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(path)
    return path


def as_text(rows, mark=","):
    cells = (["" if cell is None else str(cell) for cell in row] for row in rows)
    return "".join(mark.join(row + [""] * (6 - len(row))) + "\n" for row in cells)


def assert_is_the_network(network):
    assert values(network, "section_id") == ["1", "2", "3"]
    assert values(network, "q_skid") == [0.7, 0.4, 0.35]
    assert values(network, "area_m2") == pytest.approx([929.03, 696.77, 222.97], abs=0.01)
    assert values(network, "surveyed") == [2024] * 3


@pytest.mark.parametrize("header", HEADERS)
def test_headers(tmp_path, header):
    rows = HEADERS[header] + ROWS
    assert_is_the_network(read(workbook(tmp_path / "roads.xlsx", rows)))
    assert_is_the_network(read(text_file(tmp_path, as_text(rows))))


def test_a_first_row_that_lacks_figures_is_still_a_section(tmp_path):
    rows = [NAMES, ["A", "Main Street", None, None, "n/a", "not rated"], *ROWS]
    assert listed(read(text_file(tmp_path, as_text(rows))), "no_condition") == ["A"]


def test_the_header_row_can_be_given(tmp_path):
    path = text_file(tmp_path, "Id,Name,Length\nNr,Rue,Note\n1,Elm,70\n")
    network = read(path, settings={"header_row": 2}, fields={"pci": "Note"})
    assert values(network, "q_skid") == [0.7]
    assert "header_row" in refusal(path, settings={"header_row": 9})


def test_a_cell_merged_over_rows_belongs_to_each(tmp_path):
    rows = [
        ["Street", "Section", "PCI"],
        ["Elm", 1, 50],
        [None, 2, 60],
        ["Oak", 1, 70],
        [None, 2, 80],
    ]
    network = read(workbook(tmp_path / "roads.xlsx", rows, ["A2:A3", "A4:A5"]))
    assert values(network, "section_id") == ["Elm-1", "Elm-2", "Oak-1", "Oak-2"]


def old_workbook(rows):
    """A sheet of Excel 97 records, inside the smallest compound file that can hold them."""

    def record(kind, data=b""):
        return struct.pack("<HH", kind, len(data)) + data

    def start(kind):
        return record(0x809, struct.pack("<HHHHII", 0x600, kind, 0xDBB, 0x7CC, 0, 6))

    def cell(row, column, value):
        at = struct.pack("<HHH", row, column, 0)
        if isinstance(value, str):
            return record(0x204, at + struct.pack("<HB", len(value), 0) + value.encode())
        return record(0x203, at + struct.pack("<d", value))

    def book(offset):
        sheet = record(0x85, struct.pack("<IHBB", offset, 0, 5, 0) + b"Roads")
        return start(5) + record(0x31, bytes(16)) + record(0xE0, bytes(20)) + sheet + record(10)

    def entry(name, kind, child, first, size):
        head = struct.pack("<HBBiii", 2 * len(name) + 2, kind, 1, -1, -1, child)
        return (
            name.encode("utf-16-le").ljust(64, b"\0") + head + struct.pack("<36xiI4x", first, size)
        )

    cells = (cell(r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row))
    stream = book(len(book(0))) + start(16) + b"".join(cells) + record(10)
    head = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack("<16x5H6x", 62, 3, 0xFFFE, 9, 6)
    head += struct.pack("<119i", 0, 1, 1, 0, 4096, -2, 0, -2, 0, 0, *[-1] * 109)[:-4]
    chain = struct.pack("<128i", -3, -2, *range(3, 10), -2, *[-1] * 118)
    index = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    return head + chain + index.ljust(512, b"\0") + stream.ljust(4096, b"\0")


def test_whatever_is_called_xls_is_read(tmp_path):
    rows, path = [NAMES, *ROWS], tmp_path / "roads.xls"
    page = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in rows)
    new = workbook(tmp_path / "new.xlsx", rows).read_bytes()
    for content in (old_workbook(rows), new, as_text(rows, "\t").encode(), page.encode()):
        path.write_bytes(content)
        assert_is_the_network(read(path))


def test_each_cell_is_converted_by_its_own_unit(tmp_path):
    widths = ["20 ft", "7.5 m", "24'-6\"", "22′ 3″", "30’", "21 ft 6 in", "25"]  # noqa: RUF001
    rows = [["width", "pci"], *([width, 50] for width in widths)]
    network = read(workbook(tmp_path / "roads.xlsx", rows))
    assert values(network, "width_m")[:6] == pytest.approx(
        [6.096, 7.5, 7.4676, 6.7818, 9.144, 6.5532]
    )
    assert "25 (of no known unit)" in said(network, "bad_value")


def test_a_column_of_units_gives_each_rows_own(tmp_path):
    path = text_file(tmp_path, "pci,Length,Length Unit\n50,1000,Ft\n60,200,M\n")
    assert values(read(path), "length_m") == pytest.approx([304.8, 200])


@pytest.mark.parametrize(("posts", "metres"), [("0+950,1+100", 150), ("9+50,10+50.0", 30.48)])
def test_stations_give_lengths(tmp_path, posts, metres):
    path = text_file(tmp_path, f"From,To,pci\n{posts},50\n")
    assert values(read(path), "length_m") == pytest.approx([metres])
