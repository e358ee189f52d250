"""The parts that a column can play, with their conventional names and their units."""

import re
from dataclasses import dataclass, field
from functools import cached_property

from .table import squash

_LENGTH = {
    "m": "m meters metres meter metre",
    "ft": "ft feet foot lf '",
    "yd": "yd yds yards",
    "km": "km kilometers kilometres",
    "mi": "mi mile miles",
}
_AREA = {
    "m2": "m2 sqm sm squaremeters squaremetres",
    "ft2": "ft2 sqft sf sqfeet squarefeet",
    "yd2": "yd2 sqyd sy sqyds sqyards squareyards",
}
_SHARE = {"percent": "pct percent perc", "share": "share fraction"}


@dataclass(frozen=True)
class Role:
    names: str
    """Conventional column names, likeliest first, in lower case without spaces or underscores."""
    units: dict[str, str] = field(default_factory=dict)
    """Each unit and its spellings, which may also end a column's name."""
    implied: dict[str, str] = field(default_factory=dict)
    """Further names, each of which says its unit."""

    def unit_spelt(self, text: str) -> str | None:
        return next((u for u, spelt in self.units.items() if squash(text) in spelt.split()), None)

    def unit_in_name(self, column: str) -> str | None:
        """The unit that ends a column's name, as in `Length (ft)` or `SEG_MILES`."""
        words = name_words(column.replace("%", " pct"))
        endings = [squash("".join(words[k:])) for k in range(len(words))]
        units = filter(None, map(self.unit_spelt, endings))
        return self.spellings.get(split_year(column)[0]) or next(units, None)

    @cached_property
    def spellings(self) -> dict[str, str | None]:
        """Every name for the role, likeliest first, with the unit that it says."""
        with_units = {
            name + spelling: unit
            for name in self.names.split()
            for unit, spellings in self.units.items()
            for spelling in spellings.split()
        }
        plain: dict[str, str | None] = dict.fromkeys(self.names.split())
        return with_units | self.implied | plain


def name_words(column: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column))


def split_year(column: str) -> tuple[str, int | None]:
    """A column's name, squashed and without any year in it, and that year, as in `PCI_2024`."""
    found = re.search(r"(?:(?<![a-z])fy[ _]?)?(?<!\d)((?:19[5-9]|20\d)\d)(?!\d)", column.lower())
    rest = column[: found.start()] + column[found.end() :] if found else column
    return (squash(rest), int(found[1])) if found else (squash(column), None)


def _all(names: str, unit: str) -> dict[str, str]:
    return dict.fromkeys(names.split(), unit)


ROLES = {
    "id": Role(
        "sectionid segmentid segid secid sectid secnum sectionno sectionnumber segmentno id "
        "roadinventoryid assetid facilityid linkid uniqueid uid roadsegmentid section segment"
    ),
    "name": Role(
        "name streetname roadname stname rdname fullname street road routename hwyid branchname"
    ),
    "pci": Role(
        "pci pciscore pcivalue pcirating currentpci avgpci pavementconditionindex pcicurrent "
        "latestpci lastpci sectionpci oci ociscore currentoci overallconditionindex"
    ),
    "paser": Role("paser paserrating paserscore"),
    "rating": Role(""),
    "grade": Role(
        "grade condition cond conditionclass conditioncategory conditionrating pavementcondition "
        "rating smoothness"
    ),
    "iri": Role(
        "iri avgiri iriavg meaniri irimean mri",
        {"in/mi": "inmi inmile inpermi inchesmile inchespermile ipm", "m/km": "mkm mperkm mmm"},
    ),
    "psi": Role("psi psr presentserviceabilityindex"),
    "cracking": Role(
        "cracking crack cracks fatiguecracking", _SHARE, _all("pctcracking", "percent")
    ),
    "rutting": Role("rutting rut rutdepth avgrut rutavg", {"in": 'in inch inches "', "mm": "mm"}),
    "friction": Role("friction skid skidnumber frictionnumber sn40 fn40", {"sn": "sn", "mu": "mu"}),
    "length": Role(
        "length len sectionlength segmentlength seglength seglen distance",
        _LENGTH,
        _all("miles centerlinemiles", "mi") | {"km": "km", "feet": "ft"},
    ),
    "width": Role("width pavementwidth pavewidth surfacewidth roadwidth pavwidth", _LENGTH),
    "area": Role(
        "area pavementarea surfacearea sectionarea truearea",
        _AREA,
        {"sqft": "ft2", "sqyd": "yd2", "sqm": "m2"},
    ),
    "lanes": Role(
        "lanes numlanes nlanes nolanes lanecount numberoflanes numberoftravellanes throughlanes "
        "thrulanes travellanes totallanes"
    ),
    "aadt": Role("aadt adt aadta traffic trafficvolume dailytraffic"),
    "trucks": Role(
        "truck trucks",
        _SHARE | {"count": "count aadt adt"},
        _all("pcttruck pcttrucks pcttrucka percenttrucks percenttruck hgvpct", "percent")
        | _all("aadtt adtt", "count"),
    ),
    "family": Role("family pavementfamily pavementtype pavetype surfacetype surftype surface"),
    "surface": Role(
        "surface surfacetype surftype pavementsurface surfacematerial surf pavementtype pavetype "
        "pavtype pvmttype pavementmaterial material",
        {"hpms": "hpms"},
    ),
    "class": Role(
        "roadclass class functionalclass funcclass funclass fclass streetclass classification "
        "functionalclassification highway",
        {"fhwa": "fhwa"},
        _all("fsystem federalfunctionalclass nfc", "fhwa"),
    ),
    "district": Role("district maintenancedistrict councildistrict ward"),
    "surveyed": Role(
        "surveyed surveyyear surveydate inspected inspectiondate inspectionyear inspdate inspyear "
        "lastinspection dateinspected datesurveyed yearsurveyed ratingdate ratingyear daterated "
        "yearrated rated lastinspectiondate lastinspected lastinspdate"
    ),
    "route": Role("route routeid rte routenumber routeno routekey"),
    "from": Role(
        "from begin beg start frommeasure routefrom beginmeasure beginpoint fromchainage "
        "startchainage chainagefrom",
        _LENGTH,
        _all(
            "bmp frommp beginmp begmp startmp mpfrom mpstart mpbegin mpbeg "
            "frommilepost beginmilepost",
            "mi",
        )
        | _all("kmfrom kmstart kmbegin", "km"),
    ),
    "to": Role(
        "to end tomeasure routeto endmeasure endpoint tochainage endchainage chainageto",
        _LENGTH,
        _all("emp tomp endmp mpto mpend tomilepost endmilepost", "mi") | _all("kmto kmend", "km"),
    ),
    "geometry": Role(""),
}

RATINGS = ("pci", "paser", "rating", "grade")
RIDE = ("iri", "psi")
MEASURES = (*RATINGS, *RIDE, "cracking", "rutting", "friction")
SIZES = ("length", "width", "area")
LABELS = ("name", "family", "surface", "class", "district")
# Each table has its own column for these.
KEYS = ("id", "route", "from", "to", "surveyed")
