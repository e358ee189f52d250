"""Lets pip install this folder with no build tool to download: the files are zipped as they are."""

from __future__ import annotations

import base64
import hashlib
from email import message_from_bytes
from pathlib import Path
from zipfile import ZipFile

HERE = Path(__file__).parent
WHEEL = b"Wheel-Version: 1.0\nGenerator: pavemr\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


def build_wheel(
    wheel_directory: str, config_settings: object = None, metadata_directory: object = None
) -> str:
    metadata = (HERE / "PKG-INFO").read_bytes()
    release = f"pavemr_gis-{message_from_bytes(metadata)['Version']}"
    files = {
        path.relative_to(HERE).as_posix(): path.read_bytes()
        for path in sorted((HERE / "pavemr_gis").rglob("*"))
        if path.is_file() and "__pycache__" not in path.parts
    }
    files[f"{release}.dist-info/METADATA"] = metadata
    files[f"{release}.dist-info/WHEEL"] = WHEEL
    files[f"{release}.dist-info/entry_points.txt"] = (HERE / "entry_points.txt").read_bytes()
    record = f"{release}.dist-info/RECORD"
    rows = [f"{name},sha256={_digest(data)},{len(data)}\n" for name, data in files.items()]
    files[record] = "".join([*rows, f"{record},,\n"]).encode()
    wheel_name = f"{release}-py3-none-any.whl"
    with ZipFile(Path(wheel_directory, wheel_name), "w") as wheel:
        for name, data in files.items():
            wheel.writestr(name, data)
    return wheel_name


def _digest(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()
