"""The zip that QGIS installs: the plugin, the engine's source and the sample town."""

import io
import re
import tomllib
from collections.abc import Iterator, Mapping
from configparser import ConfigParser
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from pavemr_gis.model import InputError

from .files import FilePath, check_output, whole_file

PACKAGE = Path(__file__).resolve().parents[1]
BUNDLED = PACKAGE / "bundled"
"""Where a wheel keeps the files that a checkout has beside the package."""
NEEDED_TO_PUBLISH = ("author", "email", "repository", "tracker", "homepage")
NOT_SOURCE = (".pyc", ".pyo", ".nbi", ".nbc", ".orig", ".tmp")


def write_plugin_zip(path: FilePath, publisher: Mapping[str, str], *, overwrite: bool) -> Path:
    """`publisher` holds those of `NEEDED_TO_PUBLISH` that are known. Equal sources zip equally."""
    path = check_output(path, overwrite=overwrite, suffixes=[".zip"])
    _check_publisher(publisher)
    contents = _contents(_project_root(), publisher)
    with whole_file(path, overwrite=overwrite) as draft, ZipFile(draft, "w") as archive:
        for name, data in sorted(contents.items()):
            entry = ZipInfo(f"pavemr/{name}")
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, data, ZIP_DEFLATED)
    return path


def _project_root() -> Path:
    for root in (BUNDLED, PACKAGE.parent):
        if (root / "qgis_plugin" / "metadata.txt").is_file():
            return root
    raise InputError(
        "This copy of PaveMR has the engine alone, without the plugin's files. "
        "Run the command from a checkout, or from PaveMR installed with pip."
    )


def _check_publisher(publisher: Mapping[str, str]) -> None:
    for key, value in publisher.items():
        if key == "author":
            pattern, wanted = r"[^/\r\n]+", "a name on one line, without a slash"
        elif key == "email":
            pattern, wanted = r"[^@\s]+@[^@\s]+", "an e-mail address"
        else:
            pattern, wanted = r"https?://\S+", "a web address that begins with https://"
        if not re.fullmatch(pattern, value):
            raise InputError(f"--{key}: '{value}' would not be accepted. Give {wanted}.")


def _contents(root: Path, publisher: Mapping[str, str]) -> dict[str, bytes]:
    project = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    files = dict(_source_files(root / "qgis_plugin"))
    files["metadata.txt"] = _plugin_metadata(files["metadata.txt"], project, publisher)
    files["LICENSE"] = (root / "LICENSE").read_bytes()
    files["sample_layers/town.gpkg"] = (root / "sample_layers" / "town.gpkg").read_bytes()
    for name, data in _source_files(PACKAGE):
        files[f"engine_source/pavemr_gis/{name}"] = data
    files["engine_source/PKG-INFO"] = _engine_metadata(project)
    scripts = [f"{name} = {target}" for name, target in project["scripts"].items()]
    files["engine_source/entry_points.txt"] = _lines("[console_scripts]", *scripts)
    return files


def _source_files(folder: Path) -> Iterator[tuple[str, bytes]]:
    """Everything within, but for hidden files, compiled code and a wheel's bundle."""
    for path in folder.iterdir():
        if path.name.startswith((".", "__pycache__")) or path == BUNDLED:
            continue
        if path.is_dir():
            yield from ((f"{path.name}/{name}", data) for name, data in _source_files(path))
        elif path.suffix not in NOT_SOURCE:
            yield path.name, path.read_bytes()


def _plugin_metadata(
    template: bytes, project: Mapping[str, Any], publisher: Mapping[str, str]
) -> bytes:
    metadata = ConfigParser(interpolation=None)
    metadata.optionxform = str  # type: ignore[assignment, method-assign]
    metadata.read_string(template.decode())
    general = metadata["general"]
    libraries = (re.split(r"[^\w.-]", line)[0] for line in project["dependencies"])
    general["about"] += f" Set-up downloads these Python libraries: {', '.join(libraries)}."
    general["version"] = project["version"]
    # QGIS reads the file with interpolation.
    general.update({key: value.replace("%", "%%") for key, value in publisher.items()})
    text = io.StringIO()
    metadata.write(text, space_around_delimiters=False)
    return text.getvalue().encode()


def _engine_metadata(project: Mapping[str, Any]) -> bytes:
    return _lines(
        "Metadata-Version: 2.1",
        f"Name: {project['name']}",
        f"Version: {project['version']}",
        f"Summary: {project['description']}",
        f"License: {project['license']}",
        f"Requires-Python: {project['requires-python']}",
        *(f"Requires-Dist: {requirement}" for requirement in project["dependencies"]),
    )


def _lines(*lines: str) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()
