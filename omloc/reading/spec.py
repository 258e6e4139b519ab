"""Options, from a spec or from flags, under one set of names."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from omloc.model.catalogue import PROBLEM_OPTIONS
from omloc.model.choices import RELAXATION_OPTIONS
from omloc.model.errors import InputError, quoted, unknown_name
from omloc.model.settings import Settings, canonical, option_names
from omloc.reading.read_options import READ_KEYS, ReadOptions
from omloc.reading.source import STDIN

Options = dict[str, Any]
"""Only what was given, under the names of Settings' fields, READ_KEYS, DATA_KEYS and OUTPUT_KEYS.

A value that names a file is a Path.
"""

DATA_KEYS = ("points", "weights")
OUTPUT_KEYS = ("format", "output", "plot", "assignments")
VECTOR_KEYS = ("lambda_", "attraction", "weights")
_OWN_KEYS = (*DATA_KEYS, *READ_KEYS, *OUTPUT_KEYS)
_NUMBER_LIST = re.compile(r"[-+0-9eE.,/\s]*")
_FILE_NAME = re.compile(r".*\.[A-Za-z]{2,7}")


def load_spec(name: str | Path) -> Options:
    """The options in a YAML file, with its paths taken from its own folder."""
    from omloc.reading.safe_yaml import load_yaml

    section = load_yaml(name)
    # A spec from a pipe has no folder of its own.
    folder = Path(name).parent if os.path.isfile(name) else Path()
    return normalised(section, folder, str(name))


def normalised(given: Mapping[str, Any], folder: Path = Path(), label: str | None = None) -> Options:
    """Checks each key and value alone, and resolves paths against `folder`. None means "not given".

    Messages start with `label`, and with the key's line if `given` comes from `load_yaml`.
    """
    options: Options = {}
    for key, value in given.items():
        try:
            entry = _entry(key, value, folder)
            if entry.keys() & options.keys():
                raise InputError(f"the option {quoted(key)} is given twice, under two spellings")
        except InputError as error:
            line = getattr(given, "lines", {}).get(key)
            place = label if line is None else f"{label}, line {line}"
            raise InputError(f"{place}: {error}" if label else str(error)) from None
        options |= entry
    return options


def _entry(key: str, value: Any, folder: Path) -> Options:
    name = key.strip().lower().replace("-", "_")
    if name.rstrip("_") not in (known := [*option_names(), *_OWN_KEYS]):
        raise unknown_name("key", key, [other.replace("_", "-") for other in known])
    if value is None:
        return {}
    if isinstance(value, str | list) and not value:
        raise InputError(f"{key} has no value")
    entry = {name: value} if name in _OWN_KEYS else canonical({name: value})
    ((name, value),) = entry.items()
    if name in READ_KEYS:
        ReadOptions.from_mapping(entry)
    elif name not in _OWN_KEYS:
        Settings(**entry)
    if name in OUTPUT_KEYS and not isinstance(value, str | Path):
        raise InputError(f"{key} takes one value, not {quoted(value)}")
    if name == "points" and isinstance(value, Mapping):
        raise InputError("points must be a file's path or a list of rows")
    return {name: _located(value, folder) if _names_file(name, value, folder) else value}


def _names_file(name: str, value: Any, folder: Path) -> bool:
    if not isinstance(value, str) or value == STDIN:
        return False
    if name in VECTOR_KEYS:
        looks_like_one = _FILE_NAME.fullmatch(value) is not None or os.path.exists(folder / value)
        return looks_like_one and not _NUMBER_LIST.fullmatch(value)
    return name in ("output", "plot", "assignments") or (name == "points" and "\n" not in value)


def _located(value: str, folder: Path) -> Path:
    if "\0" in value:
        raise InputError(f"{quoted(value)} is no file name")
    path = folder / os.path.expanduser(value)
    # A spec written on Windows should run on a cluster too.
    other = folder / value.replace("\\", "/")
    return other if not os.path.exists(path) and os.path.exists(other) else path


def merged(base: Options, override: Options) -> Options:
    """`override` wins, and takes away those options of `base` that only made sense with what it replaces."""
    void: set[str] = set()
    if "problem" in override:
        old, new = (_problem_options(options) for options in (base, override))
        void |= old - new
    if str(override.get("method")).strip().lower() == "direct":
        void |= set(RELAXATION_OPTIONS)
    if "points" in override and "points" in base or "weight" in override:
        void.add("weights")
    if "output" in override:
        void.add("format")
    return {key: value for key, value in base.items() if key not in void} | override


def _problem_options(options: Options) -> set[str]:
    return set(PROBLEM_OPTIONS.get(str(options.get("problem")).strip().lower(), ()))
