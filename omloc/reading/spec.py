"""Options, from a spec or from flags, under one set of names."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from omloc.model.catalogue import PROBLEM_OPTIONS
from omloc.model.errors import InputError, naming, quoted, unknown_name
from omloc.model.option import Option, canonical, dashed, spellings
from omloc.model.regions.area import HULL
from omloc.model.regions.from_options import entries
from omloc.model.settings import RELAXATION_OPTIONS
from omloc.reading.source import STDIN
from omloc.reading.spec_keys import FIT_KEYS, SPEC_KEYS

Options = dict[str, Any]
"""Only what was given, under the names in SPEC_KEYS. A value that names a file is a Path."""

_NUMBER_LIST = re.compile(r"[-+0-9eE.,/\s]*")
_FILE_NAME = re.compile(r".*\.[A-Za-z]{2,7}")
_DATA_FILE = re.compile(r".*\.(csv|tsv|tab|txt|dat|npy|xlsx|json|gz)", re.IGNORECASE)


def load_spec(name: str | Path, keys: Mapping[str, Option] = SPEC_KEYS) -> Options:
    """The options in a YAML file, with its paths taken from its own folder."""
    from omloc.reading.safe_yaml import load_yaml

    section = load_yaml(name)
    # A spec from a pipe has no folder of its own.
    folder = Path(name).parent if os.path.isfile(name) else Path()
    return normalised(section, folder, str(name), keys)


def normalised(
    given: Mapping[str, Any],
    folder: Path = Path(),
    label: str | None = None,
    keys: Mapping[str, Option] = SPEC_KEYS,
) -> Options:
    """Checks each key and value alone, and resolves paths against `folder`. None means "not given".

    Messages start with `label`, and with the key's line if `given` comes from `load_yaml`.
    """
    options: Options = {}
    for key, value in given.items():
        line = getattr(given, "lines", {}).get(key)
        with naming(f"{label}, line {line}" if label and line else label):
            entry = _entry(key, value, folder, keys)
            if entry.keys() & options.keys():
                raise InputError(f"the option {quoted(key)} is given twice, under two spellings")
        options |= entry
    return options


def _entry(key: str, value: Any, folder: Path, keys: Mapping[str, Option]) -> Options:
    if (word := dashed(key.strip().lower())) not in (known := spellings(keys)):
        for command, others in (("solve", SPEC_KEYS), ("fit", FIT_KEYS)):
            if word in spellings(others):
                raise InputError(f"{word} is a key of omloc {command}, and not of this command")
        raise unknown_name("key", key, known)
    if value is None:
        return {}
    if isinstance(value, str | list) and not value:
        raise InputError(f"{key} has no value")
    ((name, value),) = canonical({key: value}, keys).items()
    option = keys[name]
    option.parsed(value, name)
    if name == "points" and isinstance(value, Mapping):
        raise InputError("points must be a file's path or a list of rows")
    if option.file and option.repeatable:
        return {name: [_polygon_file(name, entry, folder) for entry in entries(value)]}
    return {name: _located(value, folder) if _names_file(name, option, value, folder) else value}


def _polygon_file(name: str, entry: Any, folder: Path) -> Path | str:
    if not isinstance(entry, str) or not entry.strip():
        raise InputError(f"{name} takes the name of a file, not {quoted(entry)}")
    return HULL if entry.strip().lower() == HULL else _located(entry, folder)


def _names_file(name: str, option: Option, value: Any, folder: Path) -> bool:
    if not isinstance(value, str) or value == STDIN:
        return False
    if option.vector:
        pattern = _DATA_FILE if name == "attraction" else _FILE_NAME  # A column may be called floor.area.
        looks_like_one = pattern.fullmatch(value) is not None or os.path.exists(folder / value)
        return looks_like_one and not _NUMBER_LIST.fullmatch(value)
    return option.file and "\n" not in value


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
    if override.keys() & {"facilities", "max_distance"}:
        void |= {"facilities", "max_distance"}
    if "output" in override:
        void.add("format")
    return {key: value for key, value in base.items() if key not in void} | override


def _problem_options(options: Options) -> set[str]:
    return set(PROBLEM_OPTIONS.get(str(options.get("problem")).strip().lower(), ()))
