"""Puts the options together with the `--config` TOML file, which they override."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

import pandas as pd

from pavemr_gis.model import InputError
from pavemr_gis.remedies import option

from .options import InputOptions, Source, input_files
from .schema import TABLES
from .settings import READING, SETTINGS, Given, setting_key
from .wording import about, suggestion

_OPTIONS = tuple(key for key in InputOptions.__annotations__ if key != "config")
_GROUPS = ("fields", "words", "tables", "settings")
_TEXTS = ("layer", "crs", "duplicates", "join", "on", "utility_works", "zones", "zone_name")
_SOLVING = ("gap", "time_limit", "method", "solver", "threads", "output", "overwrite")


@dataclass(frozen=True)
class Request:
    """All that the user said outside the planning file."""

    options: InputOptions
    settings: Given
    tables: dict[str, tuple[Source, str]]
    """Each table's file or rows, and where it was given."""
    from_config: dict[str, str]
    """The config file's name, for each option that came from it."""
    project_column: str | None = None
    """The column that is named for the role `project`, which is read apart from the others."""

    def place(self, keyword: str) -> str:
        """Where an option was given, for messages."""
        if keyword in self.from_config:
            return f"{self.from_config[keyword]}, {keyword}"
        return option(keyword)


def gather(options: InputOptions) -> Request:
    flags: dict[str, Any] = {key: value for key, value in options.items() if _is_given(value)}
    path = Path(flags.pop("config")) if "config" in flags else None
    config, name = (config_options(path), path.name) if path else ({}, "")
    settings: dict[str, tuple[object, str]] = {}
    tables: dict[str, tuple[Source, str]] = {}
    for layer, origin in ((config, name), (flags, "")):
        for key, value in layer.get("settings", {}).items():
            if _is_given(value):
                settings[setting_key(key)] = value, origin or option("settings")
        if "change_cost" in layer:
            settings["change_cost"] = layer["change_cost"], origin or option("change_cost")
        for key, source in layer.get("tables", {}).items():
            if (table := setting_key(key)) not in TABLES:
                wrong = f"there is no planning table '{key}'. {suggestion(key, TABLES)}"
                raise InputError(f"{origin or option('tables')}: {wrong}")
            tables[table] = source, origin or "the options"
    merged = config | flags
    merged["fields"] = {**config.get("fields", {}), **flags.get("fields", {})}
    roles = [role for role in merged["fields"] if role.strip().lower() == "project"]
    project = [None, *filter(None, map(merged["fields"].pop, roles))][-1]
    merged["words"] = {**config.get("words", {}), **flags.get("words", {})}
    merged["tables"] = {name: source for name, (source, _) in tables.items()}
    tables.pop("words", None)  # They are read with the sections, which they bear on.
    merged["settings"] = {key: value for key, (value, _) in settings.items()}
    from_config = dict.fromkeys(config.keys() - flags.keys(), name)
    return Request(cast(InputOptions, merged), settings, tables, from_config, project)


def _is_given(value: object) -> bool:
    return value is not None and not (isinstance(value, str | list | tuple) and len(value) == 0)


def config_options(path: Path) -> dict[str, Any]:
    """The file's options. Settings and tables may stand at the top, or under their headings."""
    config: dict[str, Any] = {group: {} for group in _GROUPS}
    with about(path.name):
        for typed, value in parse_toml(path).items():
            key = {"field": "fields", "table": "tables"}.get(typed, setting_key(typed))
            if key == "words" and isinstance(value, dict):
                config[key] = _words(value)
            elif key == "words":
                config["tables"][key] = value
            elif key in _GROUPS:
                if not isinstance(value, dict):
                    raise InputError(f"{key} must be a heading, [{key}], over name = value lines.")
                config[key] |= value
            elif key in _OPTIONS:
                config[key] = value
            elif key in SETTINGS or key in READING:
                config["settings"][key] = value
            elif key in TABLES:
                config["tables"][key] = value
            elif key in _SOLVING:
                raise InputError(f"'{typed}' is not an input. Give it on the command line.")
            else:
                known = [*_OPTIONS, *SETTINGS, *TABLES]
                raise InputError(f"there is no key '{typed}'. {suggestion(key, known)}")
        _check_texts(config)
        config["tables"] = {k: _table(k, v, path.parent) for k, v in config["tables"].items()}
    if (own := path.parent / str(config.get("profile"))).is_file():
        config["profile"] = own
    if "join" in config:
        config["join"] = [path.parent / name for name in _as_list(config["join"])]
    for key in config.keys() & {"utility_works", "zones"}:  # The zones may be a column's name.
        if key != "zones" or any(f.exists() for f in input_files(path.parent / config[key])):
            config[key] = path.parent / config[key]
    return config


def _words(given: dict[str, Any]) -> dict[str, Any]:
    """A word stands under [words.ROLE], or under [words] as "ROLE:WORD"."""
    words: dict[str, Any] = {}
    for key, value in given.items():
        under_role = isinstance(value, dict)
        words |= {f"{key}:{word}": value[word] for word in value} if under_role else {key: value}
    return words


def parse_toml(path: Path) -> dict[str, Any]:
    try:
        data = path.read_bytes()
        wide = data[:2] in (b"\xff\xfe", b"\xfe\xff")
        return tomllib.loads("\n".join(data.decode("utf-16" if wide else "utf-8-sig").splitlines()))
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check its name.") from None
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        raise InputError(f"line {line} is not UTF-8 text. Save the file as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"it is not valid TOML: {error}. Put text and amounts in straight quotes, as "
            "budget = \"2.5M\", and Windows paths in single ones, as 'C:\\data\\roads.csv'."
        ) from None


def _as_list(value: object) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _check_texts(config: dict[str, Any]) -> None:
    texts = {key: config[key] for key in _TEXTS if key in config} | config["fields"]
    for key, value in texts.items():
        several = _as_list(value) if key in ("join", "on") else [value]
        if not all(isinstance(text, str) for text in several):
            raise InputError(f'{key} must be text in quotes, as {key} = "{value}".')


def _table(name: str, value: object, folder: Path) -> Source:
    return folder / value if isinstance(value, str) else rows_of(name, value)


def rows_of(name: str, value: object) -> pd.DataFrame:
    """A planning table that is written out in a TOML file."""
    rows = _as_list(value)
    if not all(isinstance(row, dict) for row in rows):
        raise InputError(f"{name} must be a file's name, or rows that each start with [[{name}]].")
    return pd.DataFrame([{key: _cell(cell) for key, cell in row.items()} for row in rows])


def _cell(value: object) -> object:
    return ", ".join(map(str, value)) if isinstance(value, list | dict) else value
