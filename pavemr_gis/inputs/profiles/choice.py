"""Which profile a job uses: the one named, the one that its file was made with, or the data's."""

from dataclasses import replace

import pandas as pd

from pavemr_gis.remedies import option

from ..amounts import read_number
from ..config import Request
from ..data import Network
from ..findings import Findings
from ..settings import LATER_SETTINGS, Given
from ..sources import match_ids, section_classes
from ..table import Table
from ..wording import about
from . import BUILT_IN, Profile, built_in, open_profile

FREEWAY_SHARE = 0.25  # Of the area. A network with more is a highway agency's.


def choose_profile(
    network: Network,
    request: Request,
    in_file: Given,
    given: Given,
    for_milp: bool,
    findings: Findings,
) -> Profile:
    """`in_file` are the source's own settings, and `given` those with the options' on top."""
    stored = "format_version" in given
    if named := request.options.get("profile"):
        with about(request.place("profile")):
            profile = open_profile(str(named))
        why = "The file's own settings and tables stand." if stored else ""
    elif "profile" in given:
        name, place = str(given["profile"][0]), given["profile"][1]
        if stored and name.lower() not in BUILT_IN:
            # The agency's file is not needed again, as all that it gave is stored.
            return replace(built_in("city"), name=name)
        with about(f"{place}, profile"):
            profile, why = open_profile(name), ""
    elif _is_format_1(in_file, given) or _values_every_section(network, request):
        profile, why = built_in("paper"), "The file is written for that model."
    elif for_milp:
        profile, why = built_in("paper"), "The reference MILP holds no other."
    else:
        name, sign = _suited_to(network)
        profile = built_in(name)
        why = f"It was chosen for {sign}. To choose another, give {option('profile')}."
    if not stored or named:
        findings.note(f"Defaults come from {profile.origin}. {why}".strip())
    return profile


def _is_format_1(in_file: Given, given: Given) -> bool:
    if "format_version" in given:
        return read_number(given["format_version"][0]) < 2
    return bool(in_file) and not in_file.keys() & LATER_SETTINGS


def _values_every_section(network: Network, request: Request) -> bool:
    rows = network.tables.get("section_values")
    if rows is None or "section_values" in request.tables:
        return False
    table = Table("section_values", rows, network.source)
    valued = pd.unique(table.frame["section_id"][~table.blank("asset_value")]) if len(table) else []
    planned = network.sections["section_id"][network.sections["planned"]]
    return len(valued) > 0 and bool((match_ids(planned, valued) >= 0).all())


def _suited_to(network: Network) -> tuple[str, str]:
    """The built-in profile that fits the data, and the sign that shows it."""
    if network.scale.startswith(("iri", "psi")):
        return "highway", "ratings of ride"
    area = network.sections["area_m2"]
    if area[(section_classes(network) == "freeway").to_numpy()].sum() > FREEWAY_SHARE * area.sum():
        return "highway", "a network with many freeways"
    return "city", "a network of streets"
