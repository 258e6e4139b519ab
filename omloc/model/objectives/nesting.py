"""The shape of a user's ordered median, whose functions may be ordered medians themselves."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.errors import InputError, naming, quoted, unknown_name
from omloc.model.numbers import items
from omloc.model.regions.from_options import entries

MOST_FUNCTIONS = 200
MOST_DEPTH = 6
"""Of medians within medians, the outermost included."""
_KEYS = {"function": "function", "functions": "function"} | dict.fromkeys(
    ("lambda", "lambda_", "lambdas"), "lambda"
)


@dataclass(frozen=True)
class Median:
    """sum_j factor_j entry_(j). A number is the place of a formula, and `factors` are places of factors."""

    entries: tuple["int | Median", ...]
    factors: range

    @property
    def _own(self) -> slice:
        return slice(self.factors.start, self.factors.stop)

    @cached_property
    def is_flat(self) -> bool:
        return all(isinstance(entry, int) for entry in self.entries)

    @cached_property
    def _run(self) -> slice:
        """The formulas of a flat median are neighbours."""
        places = [entry for entry in self.entries if isinstance(entry, int)]
        return slice(places[0], places[-1] + 1)

    def entry_values(self, functions: Floats, factors: Floats) -> Floats:
        """(..., formulas), (..., factors) -> (..., entries)."""
        if self.is_flat:
            return functions[..., self._run]
        values = [
            functions[..., e] if isinstance(e, int) else e.value(functions, factors) for e in self.entries
        ]
        return np.stack(values, axis=-1)

    def value(self, functions: Floats, factors: Floats) -> Floats:
        falling = -np.sort(-self.entry_values(functions, factors), axis=-1)
        return (falling * factors[..., self._own]).sum(axis=-1)

    def with_shares(self, functions: Floats, factors: Floats) -> tuple[Floats, Floats, Floats]:
        """The value, and its derivatives by the functions and by the factors."""
        values, own = self.entry_values(functions, factors), factors[..., self._own]
        order, by_entry = np.argsort(-values, axis=-1), np.empty(values.shape)
        np.put_along_axis(by_entry, order, own, axis=-1)
        falling = np.take_along_axis(values, order, axis=-1)
        value = (falling * own).sum(axis=-1)
        if len(self.factors) == factors.shape[-1]:
            return value, by_entry, falling
        by_function, by_factor = np.zeros(functions.shape), np.zeros(factors.shape)
        by_factor[..., self._own] = falling
        for place, entry in enumerate(self.entries):
            if isinstance(entry, int):
                by_function[..., entry] = by_entry[..., place]
            else:
                inner = entry.with_shares(functions, factors)
                by_function += by_entry[..., place, None] * inner[1]
                by_factor += by_entry[..., place, None] * inner[2]
        return value, by_function, by_factor


@dataclass
class Written:
    """The texts of the options `function` and `lambda`, nested ones included, in the places of a `Median`."""

    functions: list[str] = field(default_factory=list)
    factors: list[str] = field(default_factory=list)

    def read(self, functions: Any, lambdas: Any, depth: int = 1) -> Median:
        given = entries(functions)
        if not 1 <= len(given) <= MOST_FUNCTIONS:
            raise InputError(f"give between 1 and {MOST_FUNCTIONS} functions, not {len(given)}")
        weights = ["1"] * len(given) if lambdas is None else items(lambdas)
        if len(weights) != len(given):
            raise InputError(f"lambda has {len(weights)} values, but there are {len(given)} functions")
        self.factors += map(str, weights)
        factors = range(len(self.factors) - len(given), len(self.factors))
        return Median(tuple(self._entry(each, place, depth) for place, each in enumerate(given, 1)), factors)

    def _entry(self, given: Any, place: int, depth: int) -> int | Median:
        if isinstance(given, Mapping):
            if depth == MOST_DEPTH:
                raise InputError(f"ordered medians may be nested {MOST_DEPTH} deep at most")
            with naming(f"function {place}"):
                return self.read(*_options(given), depth + 1)
        if isinstance(given, list | tuple) or str(given).lstrip().startswith("{"):
            raise InputError(
                f"function {place} is no formula: {quoted(given)}; a nested ordered median is a mapping "
                "with the keys lambda and function, in a spec or from Python"
            )
        if len(self.functions) == MOST_FUNCTIONS:
            raise InputError(f"give at most {MOST_FUNCTIONS} functions, the nested ones included")
        self.functions.append(str(given))
        return len(self.functions) - 1

    def shown(self, median: Median) -> list[Any]:
        """The option `function` as plain data."""
        return [
            self.functions[entry]
            if isinstance(entry, int)
            else {"lambda": [self.factors[j] for j in entry.factors], "function": self.shown(entry)}
            for entry in median.entries
        ]


def _options(given: Mapping[Any, Any]) -> tuple[Any, Any]:
    options = {}
    for key, value in given.items():
        if (name := _KEYS.get(str(key).strip().lower())) is None:
            raise unknown_name("key", key, ("function", "lambda"))
        if name in options:
            raise InputError(f"{name} is given twice, under two spellings")
        options[name] = value
    if options.get("function") is None:
        raise InputError("a nested ordered median needs the key function")
    return options["function"], options.get("lambda")
