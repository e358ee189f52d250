"""Tells a file that was cut short, or a download that holds only some of the features."""

import json
import re
from pathlib import Path

from pavemr_gis.model import InputError

from .table import Doubt

# What map services and open-data portals hand out at one time, unless they are asked for more.
PAGE_SIZES = (1000, 2000)

_LIMIT_PASSED = re.compile(rb'"exceededTransferLimit"\s*:\s*true')
_TOTAL = re.compile(rb'"(?:numberMatched|totalFeatures)"\s*:\s*(\d+)')
_LAST_MARKS = {".json": b"}]", ".geojson": b"}]", ".kml": b">", ".gml": b">"}


def damaged(name: str) -> InputError:
    return InputError(f"{name} is damaged or was not copied whole. Copy it again.")


def refuse_cut_file(path: Path, name: str) -> None:
    """Refuse a file that is shorter than its own header says, or that stops in mid-sentence."""
    suffix = path.suffix.lower()
    if suffix == ".shp":
        for part in path.parent.iterdir():
            if part.stem == path.stem and part.suffix.lower() in (".shp", ".shx", ".dbf"):
                _refuse_short(part, part.name)
    elif suffix in (".gpkg", ".sqlite", ".dbf"):
        _refuse_short(path, name)
    elif suffix in _LAST_MARKS:
        with path.open("rb") as file:
            file.seek(max(0, path.stat().st_size - 200))
            end = file.read().rstrip(b" \t\r\n\0\x1a")
        if not end or end[-1] not in _LAST_MARKS[suffix]:
            raise damaged(name)


def _refuse_short(path: Path, name: str) -> None:
    with path.open("rb") as file:
        head = file.read(100)
    if path.suffix.lower() == ".dbf":
        rows, start, row = (int.from_bytes(head[a:b], "little") for a, b in _DBF_SIZES)
        size = max(32, start + rows * row)
    elif path.suffix.lower() in (".shp", ".shx"):
        size = max(100, 2 * int.from_bytes(head[24:28]))
    elif head.startswith(b"SQLite format 3") and head[24:28] == head[92:96]:
        page = int.from_bytes(head[16:18])
        size = (2**16 if page == 1 else page) * int.from_bytes(head[28:32])
    else:
        size = 100 if b"SQLite format 3".startswith(head[:15]) else 0
    if path.stat().st_size < size and not Path(f"{path}-wal").exists():
        raise damaged(name)


_DBF_SIZES = ((4, 8), (8, 10), (10, 12))


def download_doubts(content: bytes, name: str, read: int) -> tuple[Doubt, ...]:
    """What a GeoJSON or ArcGIS answer of `read` features shows of others that it lacks."""
    ends = content[:100_000] + content[-2000:]
    total = max(map(int, _TOTAL.findall(ends)), default=0)
    action = "Only those are used. Download the whole layer, or add it to QGIS and export it."
    if total > read:
        wrong = f"{name} holds only {read:,} of the layer's {total:,} features."
    elif _LIMIT_PASSED.search(ends):
        wrong = f"{name} holds only the first {read:,} features: the server cut the download short."
    elif read in PAGE_SIZES and not total:
        wrong = f"{name} has exactly {read:,} features, at which servers often cut a download."
        action = "Check that the layer has no more."
    else:
        return ()
    return (Doubt("incomplete_file", wrong, action),)


def refuse_skipped_features(content: bytes, name: str, read: int) -> None:
    """GDAL passes over a GeoJSON feature whose `type` is wrong, without a word."""
    if content.count(b'"geometry"') <= read:
        return
    try:
        features = json.loads(content.decode("utf-8-sig", "replace"))["features"]
    except (ValueError, KeyError, TypeError):
        return
    for row, feature in enumerate(features if len(features) > read else [], start=1):
        if not isinstance(feature, dict) or feature.get("type") != "Feature":
            raise InputError(
                f"{name}: only {read} of its {len(features)} features can be read. "
                f'Feature {row} lacks "type": "Feature". Mend it, or export the layer again.'
            )
