"""One synthetic network, written in many ways that agencies have, is read as that network.

The only other answer that is accepted is a refusal that names the cause, and one of whose remedies
then gives the network.
"""

import random

import numpy as np
import pandas as pd
import pytest

from pavemr_gis.model import InputError

from .builders import read
from .test_guesses import offered
from .test_spreadsheets import workbook

FOOT, MILE = 0.3048, 1609.344
STREETS = ["Alder", "Birch", "Cedar"]
NETWORK = pd.DataFrame(
    {
        "street": np.repeat(STREETS, 3),
        "number": [10, 20, 30] * 3,
        "length": np.array([620, 410, 1330, 275, 980, 540, 1760, 330, 745]) * FOOT,
        "width": np.array([24, 24, 30, 22, 28, 36, 26, 32, 24]) * FOOT,
        "pci": [82, 41, 35, 66, 58, 93, 17, 74, 49],
    }
)
YEAR = 2024


def keys(draw):
    street, number = NETWORK["street"], NETWORK["number"]
    return draw.choice(
        [
            {"Section ID": street + number.astype(str)},
            {"Branch ID": street.str.upper(), "Section ID": number},
            {"StreetID": street.str[:3], "SectionID": number.map("{:03d}".format)},
            {"Street Name": street + " St", "Section": number},
        ]
    )


def sizes(draw):
    """The columns, and whether anything in them shows the unit of the length."""
    length, width = NETWORK["length"], NETWORK["width"]
    feet, across = (length / FOOT).round(), (width / FOOT).round()
    end = length.groupby(NETWORK["street"]).cumsum() + 41_000
    in_cells = [f"{w:.0f}'-0\"" if k % 2 else f"{w * FOOT:.4f} m" for k, w in enumerate(across)]
    posts = {"from_km": (end - length) / 1000, "to_km": end / 1000}
    return draw.choice(
        [
            ({"Length (ft)": feet, "Width (ft)": across}, True),
            ({"length_m": length, "Width": in_cells}, True),
            ({"Miles": length / MILE, "Width": across}, True),
            ({"Length": feet, "Width": across, "Area": feet * across}, True),
            ({"Length": feet, "Width": across, "Area": feet * across / 9}, True),
            ({"Length_ft": feet, "Width_ft": across, "Area_sf": feet * 100}, True),
            ({"km": posts["from_km"], **posts, "width_m": width}, True),
            ({"Length": feet, "Width": across}, False),
            ({"Length": length / MILE, "width_m": width}, False),
        ]
    )


def survey(draw):
    pci = NETWORK["pci"]
    date = draw.choice(["2024-06-{:02d}", "6/{}/2024", "6/24", "2024", "{} Jun 2024"])
    dates = [date.format(day) for day in range(14, 23)]
    rating = draw.choice(
        [
            {"PCI": pci, "Inspection Date": dates},
            {"OCI": pci, "rated": dates},
            {"PCI 2019": (pci + 15).clip(upper=100), f"PCI {YEAR}": pci},
        ]
    )
    decoys = {
        "crack": pci // 21 + 1,
        "IRI": pci + 5,
        "traffic": NETWORK["number"] // 10,
        "Grade": [2.5, -1, 0] * 3,
        "Year Built": 1950 + pci // 2,
    }
    return rating | dict(draw.sample(sorted(decoys.items()), draw.randint(0, 3)))


def write(draw, columns, path):
    names = draw.sample(list(columns), len(columns))
    rows = pd.DataFrame(columns)[names].astype(object).to_numpy().tolist()
    above = draw.choice([[], [["Pavement survey"], []], [["Town:", "Example", "Sheet:", 1]]])
    header = [names]
    if draw.random() < 0.4:
        parts = [name.partition(" ") for name in names]
        header = [[part[0] for part in parts], [part[2] or None for part in parts]]
        header = header if any(header[1]) else header[:1]
    rows = above + header + rows
    if draw.random() < 0.25:
        return workbook(path.with_suffix(".xlsx"), rows)
    mark, encoding = draw.choice(",;\t|"), draw.choice(["utf-8", "utf-8-sig", "utf-16"])

    def typed(cell):
        text = f"{cell:.10g}" if isinstance(cell, float) else cell
        return text.replace(".", ",") if mark == ";" and isinstance(cell, float) else text

    padded = [[*map(typed, row), *[None] * 20][: max(4, len(names))] for row in rows]
    cells = pd.DataFrame(padded, dtype=object)
    cells.to_csv(path, sep=mark, encoding=encoding, header=False, index=False)
    return path


def is_the_network(network):
    sections = network.sections
    expected = {
        "length_m": NETWORK["length"],
        "area_m2": NETWORK["length"] * NETWORK["width"],
        **dict.fromkeys(("q_structure", "q_roughness"), NETWORK["pci"] / 100),
        "surveyed": YEAR,
        "aadt": 1500,
    }
    return len(sections) == len(NETWORK) and all(
        np.allclose(sections[column].astype(float), right, rtol=1e-4)
        for column, right in expected.items()
    )


@pytest.mark.parametrize("seed", range(40))
def test_the_same_network_or_a_refusal_that_names_the_cause(tmp_path, seed):
    draw = random.Random(seed)
    key, (size, is_plain), rating = keys(draw), sizes(draw), survey(draw)
    if draw.random() < 0.4:
        source = write(draw, key | size, tmp_path / "roads.csv")
        backwards = pd.DataFrame(key | rating)[::-1].to_dict("list")
        options = {"join": write(draw, backwards, tmp_path / "ratings.csv")}
    else:
        source, options = write(draw, key | size | rating, tmp_path / "roads.csv"), {}
    if is_plain:
        assert is_the_network(read(source, **options))
        return
    with pytest.raises(InputError, match=r"column Length: .* could be in") as refusal:
        read(source, **options)
    remedies = offered(str(refusal.value))
    assert sum(is_the_network(read(source, fields=each, **options)) for each in remedies) == 1
