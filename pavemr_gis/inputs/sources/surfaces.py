"""What a road is paved with, from the words and codes that agencies use for it."""

import re

SURFACES = ("asphalt", "composite", "concrete", "surface-treated", "unpaved", "block")

# The HPMS Field Manual's item Surface Type. Its code 11, "other", names no surface.
HPMS_SURFACES = {
    "1": "unpaved",
    **dict.fromkeys(("2", "6"), "asphalt"),
    **dict.fromkeys(("3", "4", "5", "9", "10"), "concrete"),
    **dict.fromkeys(("7", "8"), "composite"),
}

_ASPHALT = (
    r"asph\w*|asfalt\w*|bitum\w*|blacktop|tarmac\w*|macadam|flexible|hot ?mix|cold ?mix|plant ?mix"
    r"|superpave|bit|ac|acp|acc|aac|act|hma|hmac|wma|sma|hra|dbm|ogfc|rhma|bab|bfd|bob"
)
_CONCRETE = r"conc|concrete|portland|rigid|whitetop\w*|pcc|pccp|pc|jpcp|jrcp|crcp|jcp|crc|rcc|cd|cu"
_BLOCK = r"bricks?|blocks?|cobble\w*|setts?|pavers?|paving stones?|interlock\w*|br|cob|pvb"
_TREATED = (
    r"chip ?seal\w*|seal ?coat\w*|(surface|surf) (treat\w*|dress\w*)|spray(ed)? seal|otta|oiled"
    r"|oil mat|(tar|oil) (and )?(chip|stone)|chip (and )?(tar|seal)|penetration|st|bst|dbst|sbst"
)
_UNPAVED = (
    r"un ?(paved|sealed|surfaced|improved|made)|(non|not) ?paved|gravel\w*|dirt|earth\w*|soil"
    r"|sand|mud|grass|ground|native|primitive|compacted|pebblestone|aggregate|crushed \w+"
    r"|caliche|laterite|murram|shell|cinders?|gr|grv|grvl"
)
# The first that is found in a cell decides, so "asphalt on gravel base" is asphalt.
_PATTERNS = [
    (surface, re.compile(rf"\b(?:{pattern})\b"))
    for surface, pattern in (
        ("concrete", rf"({_CONCRETE})( overlay)? (over|on) ({_ASPHALT})"),
        ("composite", r"composite|comp|apc|apz|abr|boc"),
        ("composite", rf"({_ASPHALT})\b.* (over|on) (\w+ ){{0,2}}({_CONCRETE}|{_BLOCK})"),
        ("composite", rf"({_ASPHALT}) (pcc|pccp|jpcp|jrcp|crcp)"),
        ("composite", rf"({_CONCRETE}) (with|w) (an? )?({_ASPHALT})( \w+)? (overlay|surface)"),
        ("asphalt", rf"({_ASPHALT})\b.* (with|w) ({_TREATED})"),
        ("surface-treated", _TREATED),
        ("asphalt", _ASPHALT),
        ("block", _BLOCK),
        ("concrete", _CONCRETE),
        ("unpaved", _UNPAVED),
    )
]


def surface_of(word: str) -> str | None:
    """One of `SURFACES`, or None for a word that names none, as `paved` or a bare number."""
    text = " ".join(re.findall(r"[^\W\d_]+", word.lower()))
    # In "asphalt over asphalt concrete", the last word is not Portland cement concrete.
    text = re.sub(r"\b(asph\w*|bitum\w*|bit) (cement )?conc(rete)?\b", "asphalt", text)
    return next((surface for surface, pattern in _PATTERNS if pattern.search(text)), None)
