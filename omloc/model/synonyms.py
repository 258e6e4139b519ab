"""What users call the problems, and the way from each such word to its name here."""

import re

from omloc.model.choices import PROBLEMS
from omloc.model.errors import InputError, quoted, unknown_name

_WORDS = {
    "weber": "median minisum minsum sum total mean average fermat fermatweber geometricmedian spatialmedian",
    "center": "centre minimax minmax max chebyshev enclosing enclosingcircle enclosingball circumscribed mcc",
    "kcentrum": "ksum klargest topk cvar",
    "trimmed": "trimmedmean robust",
    "range": "roundness circularity sphericity annulus minimumzone minzone zone mzc",
    "centdian": "centerdian medicenter",
    "ordered": "orderedmedian owa lambda",
    "envy": "gini equity fairness",
    "variance": "leastsquares circlefit spherefit bestfit lsc",
    "obnoxious": "undesirable noxious nuisance",
    "huff": "competitive marketshare retail gravitymodel",
}
_MEANT = {word: name for name, words in _WORDS.items() for word in words.split()}
_ASIDES: dict[str, str] = {}
_LAMBDAS = {"maximin": "0,...,0,-1", "maxmin": "0,...,0,-1", "maxisum": "-1,...,-1", "maxsum": "-1,...,-1"}


def known_problem(value: object, kind: str) -> str:
    """A synonym is refused with the right name, since many mean different things in different fields."""
    from difflib import get_close_matches

    if (name := str(value).strip().lower()) in PROBLEMS:
        return name
    # Without the count in 1-median or p-center.
    word = re.sub(r"[\W_]", "", re.sub(r"^(1|p(?=[-_ ]|median|cent))", "", name))
    nearest = get_close_matches(word, [*PROBLEMS, *_MEANT, *_LAMBDAS], n=1, cutoff=0.8)
    if not nearest:
        raise unknown_name(kind, value, PROBLEMS)
    (word,), unknown = nearest, f"unknown {kind} {quoted(value)}"
    if word in _LAMBDAS:
        raise InputError(f"{unknown}; use 'ordered' with lambda {_LAMBDAS[word]}, one value per point")
    meant = _MEANT.get(word, word)
    aside = f". {_ASIDES[word]}" if word in _ASIDES else ""
    raise InputError(f"{unknown}; did you mean '{meant}'? It is for the {PROBLEMS[meant]}{aside}")
