"""The way from what users call a problem to its name here."""

import re

from omloc.model.errors import InputError, quoted, unknown_name
from omloc.model.named_problems import PROBLEMS

_LAMBDAS = {"maximin": "0,...,0,-1", "maxmin": "0,...,0,-1", "maxisum": "-1,...,-1", "maxsum": "-1,...,-1"}


def known_problem(value: object, kind: str) -> str:
    """A synonym is refused with the right name, since many mean different things in different fields."""
    if (written := str(value).strip().lower()) in PROBLEMS:
        return written
    from difflib import get_close_matches

    meanings: dict[str, list[str]] = {}
    for name, entry in PROBLEMS.items():
        for word in (name, *entry.words.split()):
            meanings.setdefault(word, []).append(name)
    # Without the count in 1-median or p-center.
    word = re.sub(r"[\W_]", "", re.sub(r"^(1|p(?=[-_ ]|median|cent))", "", written))
    nearest = get_close_matches(word, [*meanings, *_LAMBDAS], n=1, cutoff=0.8)
    if not nearest:
        raise unknown_name(kind, value, PROBLEMS)
    (word,), unknown = nearest, f"unknown {kind} {quoted(value)}"
    if word in _LAMBDAS:
        raise InputError(f"{unknown}; use 'ordered' with lambda {_LAMBDAS[word]}, one value per point")
    meant, *others = meanings[word]
    asides = "".join(f"; '{other}' is for the {PROBLEMS[other].help}" for other in others)
    if word not in PROBLEMS and (PROBLEMS[meant].fits_round or word in ("circumscribed", "mcc")):
        asides += ". For a measured part, use omloc fit"
    raise InputError(f"{unknown}; did you mean '{meant}'? It is for the {PROBLEMS[meant].help}{asides}")
