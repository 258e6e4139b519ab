"""YAML as plain lists, mappings and text, within limits.

Scalars stay text, because YAML 1.1 reads `1:30` as 90, `no` as false and `1e-8` as no number at all.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from omloc.model.errors import InputError, quoted
from omloc.reading.decoding import text_lines
from omloc.reading.source import MIB, opened

MOST_BYTES = 8 * MIB
MOST_DEPTH = 20
MOST_VALUES = 1_000_000
"""Counted with every alias written out."""
_NULLS = ("~", "null", "Null", "NULL")
_PLAIN_TAGS = {None, "!", *(f"tag:yaml.org,2002:{t}" for t in ("str", "int", "float", "bool", "seq", "map"))}


class Section(dict[str, Any]):
    """A mapping that knows the line of each key."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: dict[str, int] = {}


def load_yaml(name: str | Path) -> Section:
    """The mapping in a file. A value is a Section, a list, text ("" if left out), or None for `null`."""
    with opened(name, MOST_BYTES) as source:
        notes: list[str] = []
        lines = list(text_lines(source, None, notes))
    # Text copied from a page brings its code fence and no-break spaces along.
    text = "".join("\n" if line.startswith("```") else line.replace("\xa0", " ") for line in lines)
    text = text.translate(dict.fromkeys(range(0x7F, 0xA0), "\ufffd")) if notes else text
    try:
        events = yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        return _Builder(events, source.label).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        tabbed = line <= len(lines) and "\t" in lines[line - 1]
        hint = "; indent with spaces, not tabs" if tabbed else ""
        raise InputError(f"{source.label}, line {line}: not valid YAML: {error.problem}{hint}") from None
    except yaml.YAMLError:
        raise InputError(f"{source.label} is not valid YAML: it holds control characters") from None


class _Builder:
    """Builds values from parser events, so that limits hold while the text is still being read."""

    def __init__(self, events: Iterator[Any], label: str) -> None:
        self.events, self.label = events, label
        self.anchors: dict[str, tuple[Any, int, int]] = {}
        """Each anchor's value, its number of values, and its height."""
        self.count = 0
        self.deepest = 0

    def document(self) -> Section:
        documents: list[Any] = []
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent) and (value := self._value(next(self.events), 0)):
                if documents:
                    raise self._error(event, "a second document; give one for each file")
                documents.append(value)
        if not documents:
            raise InputError(f"{self.label} is empty")
        if not isinstance(documents[0], Section):
            raise InputError(f"{self.label} must hold lines of the form 'key: value'")
        return documents[0]

    def _error(self, event: Any, cause: str) -> InputError:
        return InputError(f"{self.label}, line {event.start_mark.line + 1}: {cause}")

    def _spend(self, event: Any, values: int, depth: int) -> None:
        self.count += values
        self.deepest = max(self.deepest, depth)
        if self.count > MOST_VALUES:
            raise self._error(event, f"more than the limit of {MOST_VALUES:,} values, aliases written out")
        if depth > MOST_DEPTH:
            raise self._error(event, f"nested deeper than the limit of {MOST_DEPTH}")

    def _value(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self._error(event, f"the alias {quoted(event.anchor)} has no finished anchor above it")
            value, values, height = self.anchors[event.anchor]
            self._spend(event, values, depth + height)
            return value
        if event.tag not in _PLAIN_TAGS:
            raise self._error(event, f"the tag {quoted(event.tag)} is not allowed")
        before, deepest, self.deepest = self.count, self.deepest, depth
        if isinstance(event, yaml.ScalarEvent):
            self._spend(event, 1 + len(event.value) // 100, depth)
            value = None if not event.style and event.value in _NULLS else event.value
        else:
            self._spend(event, 1, depth)
            value = self._section(depth) if isinstance(event, yaml.MappingStartEvent) else self._list(depth)
        if event.anchor is not None:
            self.anchors[event.anchor] = value, self.count - before, self.deepest - depth
        self.deepest = max(self.deepest, deepest)
        return value

    def _list(self, depth: int) -> list[Any]:
        values = []
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            values.append(self._value(event, depth + 1))
        return values

    def _section(self, depth: int) -> Section:
        section, own = Section(), set()
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            key, value = self._value(event, depth + 1), self._value(next(self.events), depth + 1)
            if not isinstance(key, str):
                raise self._error(event, "a key must be a word")
            if (key := key.strip()) in own:
                raise self._error(event, f"the key {quoted(key)} is given twice")
            own.add(key)
            if key != "<<":
                section[key], section.lines[key] = value, event.start_mark.line + 1
                continue
            for base in value if isinstance(value, list) else [value]:
                if not isinstance(base, Section):
                    raise self._error(event, "<< takes a mapping, or a list of them")
                for name in [name for name in base if name not in section]:
                    section[name], section.lines[name] = base[name], base.lines[name]
        return section
