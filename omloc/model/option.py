"""What is declared of an option, once, for its flag, its key in specs and batches, and its keyword."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import field, fields
from functools import cache, lru_cache
from typing import Any, NamedTuple, ParamSpec, TypeVar

from omloc.model.errors import InputError, quoted, unknown_name
from omloc.model.numbers import truth

_Keywords = ParamSpec("_Keywords")
_Value = TypeVar("_Value")


class Option(NamedTuple):
    """Without a `heading` it has no flag; without a `metavar` its flag is a switch."""

    heading: str | None = None
    metavar: str | None = None
    help: str = ""
    parse: Callable[[Any, str], object] | None = None  # Gets the value, and the name to use in a message.
    choices: Collection[str] = ()  # If a mapping, the help gives each a line.
    default: object = None
    aliases: tuple[str, ...] = ()  # One that starts with no_ means the opposite.
    listed: bool = False  # One value is a list, so a batch does not take its entries in turn.
    vector: bool = False  # A list of numbers, or a file of them.
    repeatable: bool = False
    file: bool = False
    ranged: bool = False  # A batch takes A..B for each whole number in turn.
    keyed: bool = True  # It can change a result, so it is part of a batch job's key.

    def parsed(self, value: object, name: str) -> Any:
        if self.parse is not None:
            return self.parse(value, dashed(name))
        if self.choices and str(value).strip().lower() not in self.choices:
            raise unknown_name(name, value, self.choices)
        return str(value).strip().lower() if self.choices else value


def option(*args: Any, **facts: Any) -> Any:
    """A field of a dataclass that declares an Option with these arguments."""
    return field(default=facts.get("default"), metadata={"option": Option(*args, **facts)})


def declared(holder: Any) -> dict[str, Option]:
    """The options of a dataclass, under the names of its fields."""
    return dict(_declared(holder if isinstance(holder, type) else type(holder)))


@cache
def _declared(holder: Any) -> dict[str, Option]:
    return {item.name: item.metadata["option"] for item in fields(holder) if item.metadata}


def typed_as(
    holder: Callable[_Keywords, object],
) -> Callable[[Callable[..., _Value]], Callable[_Keywords, _Value]]:
    """Shows a function of `**options` to editors and type checkers with the fields of a dataclass."""
    return lambda function: function


@lru_cache(maxsize=256)
def dashed(name: str) -> str:
    return name.rstrip("_").replace("_", "-")


def spellings(known: Mapping[str, Option]) -> dict[str, str]:
    """Each way to write an option, with dashes, and the name of its field."""
    return {dashed(word): name for name in known for word in (name, *known[name].aliases)}


def canonical(given: Mapping[str, Any], known: Mapping[str, Option]) -> dict[str, Any]:
    """The options under their field names, without those set to None. Merge layers of options after this."""
    names, result = spellings(known), {}
    for key, value in given.items():
        word = dashed(str(key).strip().lower())
        if word not in names:
            raise unknown_name("option", key, [other.replace("-", "_") for other in names])
        if value is None:
            continue
        if names[word] in result:
            raise InputError(f"the option {quoted(key)} is given twice, under two spellings")
        result[names[word]] = not truth(value, word) if word.startswith("no-") else value
    return result
