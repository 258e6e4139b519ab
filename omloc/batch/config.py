"""Reading a config: its keys, each with the values that it takes in turn."""

import glob
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from omloc.batch.resources import RESOURCE_KEYS, Resources
from omloc.model.errors import InputError, naming, quoted, unknown_name
from omloc.model.generate import DISTRIBUTIONS
from omloc.model.numbers import whole
from omloc.model.option import Option, dashed, spellings
from omloc.model.settings import RELAXATION_OPTIONS
from omloc.reading.safe_yaml import Section, load_yaml
from omloc.reading.source import STDIN
from omloc.reading.spec import normalised
from omloc.reading.spec_keys import FIT_OPTIONS, INPUT_KEYS, OUTPUT_KEYS

MOST_JOBS = 100_000
GENERATOR_KEYS = {
    "n": Option(parse=whole, ranged=True),
    "dim": Option(parse=whole, ranged=True),
    "distribution": Option(choices=DISTRIBUTIONS),
    "seed": Option(parse=lambda value, name: whole(value, name, least=0), ranged=True),
}
NAMED_KEYS = ("variant", "problem")
"""An entry of these may be a mapping: its name, and options that hold for it alone."""

_OPTIONS = INPUT_KEYS | FIT_OPTIONS
_KEYS = _OPTIONS | GENERATOR_KEYS | dict.fromkeys(("variant", "grids"), Option()) | RESOURCE_KEYS
_LIST_VALUED = [key for key, option in _KEYS.items() if option.listed or option.vector or option.repeatable]
_WITH_PLURAL = (*NAMED_KEYS, "dim", "seed", "distribution", "norm", "method", *RELAXATION_OPTIONS)
_SPELLINGS = spellings(_KEYS) | {f"{key}s": key for key in _WITH_PLURAL} | {"criteria": "criterion"}
_RANGE = re.compile(r"\s*([0-9]{1,18})\s*\.\.\s*([0-9]{1,18})(?:\s+by\s+([0-9]{1,18}))?\s*")


@dataclass(frozen=True, eq=False)
class Choice:
    """One value of a key; None is "not given". `own` holds the options that come with a named entry."""

    value: Any
    own: "Layer" = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Axis:
    """`place` is the file and line of the key, for messages."""

    choices: tuple[Choice, ...]
    place: str


Layer = dict[str, Axis]


@dataclass(frozen=True, eq=False)
class Config:
    label: str
    folder: Path
    defaults: Layer
    grids: tuple[Layer, ...]
    resources: Resources


def load_config(name: str | Path) -> Config:
    """Checks each key and value alone. Paths are taken from the config's own folder."""
    section = load_yaml(name)
    reader = _Reader(str(name), Path(name).parent if os.path.isfile(name) else Path())
    keys = reader.keys(section)
    grids: list[Layer] = [{}]
    if "grids" in keys:
        key = keys.pop("grids")
        given = section[key]
        if not (isinstance(given, list) and given and all(isinstance(grid, Section) for grid in given)):
            raise InputError(f"{reader.place(section, key)}: grids must be a list of mappings of options")
        grids = [reader.layer(grid, reader.keys(grid)) for grid in given]
    resources: dict[str, Any] = {}
    for resource, option in RESOURCE_KEYS.items():
        if (key := keys.pop(resource, "")) and section[key] is not None:
            with naming(reader.place(section, key)):
                resources[resource] = option.parsed(section[key], resource)
    defaults = reader.layer(section, keys)
    return Config(reader.label, reader.folder, defaults, tuple(grids), Resources(**resources))


@dataclass(frozen=True)
class _Reader:
    label: str
    folder: Path

    def place(self, section: Section, key: str) -> str:
        return f"{self.label}, line {section.lines[key]}"

    def keys(self, section: Section, name_means: str | None = None) -> dict[str, str]:
        """Each option's field name, and the key that the section writes it as."""
        keys: dict[str, str] = {}
        for key in section:
            with naming(self.place(section, key)):
                name = name_means if name_means and key.lower() == "name" else _field_name(key)
                if name in keys:
                    raise InputError(f"the option {quoted(key)} is given twice, under two spellings")
            keys[name] = key
        return keys

    def layer(self, section: Section, keys: Mapping[str, str]) -> Layer:
        layer: Layer = {}
        for name, key in keys.items():
            place = self.place(section, key)
            with naming(place):
                if name == "grids" or name in RESOURCE_KEYS:
                    raise InputError(f"{key} holds for the whole batch, so it goes at the top level")
                values = _alternatives(name, key, section[key])
            choices: list[Choice] = []
            for value in values:
                if name in NAMED_KEYS and isinstance(value, Section):
                    choices += self._named(name, value, place)
                else:
                    with naming(place):
                        choices += map(Choice, self._values(name, key, value))
                if len(choices) > MOST_JOBS:
                    raise InputError(f"{place}: {key} has more values than the limit of {MOST_JOBS:,} jobs")
            layer[name] = Axis(tuple(choices), place)
        if all(key in layer and layer[key].choices[0].value is not None for key in ("points", "n")):
            raise InputError(
                f"{layer['n'].place}: a grid takes points or n, not both; give each its own grid"
            )
        return layer

    def _named(self, name: str, entry: Section, place: str) -> list[Choice]:
        own = self.layer(entry, self.keys(entry, name_means=name))
        if name not in own:
            raise InputError(f"{place}: a {name} with options of its own needs a name: {{name: ..., ...}}")
        names = own.pop(name)
        if name == "problem" and "variant" in own:
            raise InputError(f"{own['variant'].place}: a variant may hold problems, but not the reverse")
        return [Choice(choice.value, own | choice.own) for choice in names.choices]

    def _values(self, name: str, key: str, value: Any) -> list[Any]:
        """One value, unless it is a range or a pattern of files."""
        if value is None:
            return [None]
        if value in ("", []):
            raise InputError(f"{key} has no value")
        if name not in (*_LIST_VALUED, "points") and not isinstance(value, str):
            raise InputError(f"{key} takes a value or a list of values, not {quoted(value)}")
        if _KEYS[name].ranged and (match := _RANGE.fullmatch(value)):
            return [self._value(name, key, str(number)) for number in _range(match)]
        if name == "points" and value == STDIN:
            raise InputError("a batch cannot read points from standard input; name a file")
        checked = self._value(name, key, value)
        if name == "points" and isinstance(checked, Path) and not os.path.exists(checked):
            return self._files(value) if re.search(r"[*?\[]", value) else [checked]
        return [checked]

    def _value(self, name: str, key: str, value: Any) -> Any:
        if name in GENERATOR_KEYS:
            return GENERATOR_KEYS[name].parsed(value, name)
        if name == "variant":
            return value.strip()
        if _KEYS[name].vector and isinstance(value, list) and not all(isinstance(v, str) for v in value):
            raise InputError(f"{key} is one list of numbers; for several, write {key}: {{each: [...]}}")
        # The key as written tells presolve from no-presolve.
        checked = normalised({key if name == "presolve" else name: value}, self.folder, keys=_OPTIONS)[name]
        return checked.strip().lower() if _KEYS[name].choices else checked

    def _files(self, pattern: str) -> list[Path]:
        found = glob.glob(
            os.path.expanduser(pattern.replace("\\", "/")), root_dir=self.folder, recursive=True
        )
        files = [self.folder / name for name in sorted(found) if os.path.isfile(self.folder / name)]
        if not files:
            raise InputError(f"no file matches {quoted(pattern)}; paths are relative to the config")
        return files


def _field_name(key: str) -> str:
    word = dashed(key.lower())
    if word in (*OUTPUT_KEYS, "jobs", "shard", "scheduler"):
        raise InputError(f"{key} is not set in a config; see the flags of omloc batch and omloc report")
    if word not in _SPELLINGS:
        raise unknown_name("key", key, spellings(_KEYS))
    return _SPELLINGS[word]


def _alternatives(name: str, key: str, value: Any) -> list[Any]:
    if isinstance(value, Section) and [word.lower() for word in value] == ["each"]:
        (value,) = value.values()
        if not isinstance(value, list) or not value:
            raise InputError(f"each must list the values that {key} takes in turn")
        return value
    if key.lower() == "seeds" and isinstance(value, str) and value.isdigit():
        raise InputError(f"write seed: 1..{value} for that many seeds, or seed: {value} for that one")
    if not isinstance(value, list) or not value or name in _LIST_VALUED:
        return [value]
    holds_rows = name == "points" and any(isinstance(row, list | Section) for row in value)
    return [value] if holds_rows else value


def _range(match: re.Match[str]) -> range:
    first, last, step = int(match[1]), int(match[2]), int(match[3] or 1)
    if step == 0 or first > last:
        raise InputError(f"the range {quoted(match[0])} must run upward, as in 10..100 by 10")
    if len(numbers := range(first, last + 1, step)) > MOST_JOBS:
        raise InputError(f"the range {quoted(match[0])} has more values than the limit of {MOST_JOBS:,} jobs")
    return numbers
