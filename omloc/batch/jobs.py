"""The jobs of a config, each checked against its own points before any is run."""

import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from omloc.batch.config import GENERATOR_KEYS, MOST_JOBS, Config
from omloc.batch.grid import INSTANCE_KEYS, combinations, is_fit, too_many
from omloc.batch.keys import canonical_fit, canonical_settings, data_digest, digest
from omloc.batch.stored import Entry, Series
from omloc.fitting.fit_task import prepare_fit
from omloc.model.catalogue import build_problem
from omloc.model.demand import Demand
from omloc.model.errors import InputError, naming, quoted
from omloc.model.fits.fit_settings import FitSettings
from omloc.model.generate import random_points
from omloc.model.settings import Settings
from omloc.reading.fit_input import fit_settings, load_fit_inputs
from omloc.reading.solve_input import Inputs, load_inputs, names_column
from omloc.reading.spec import Options

_GENERATOR_DEFAULTS: Options = {"dim": 2, "seed": 0, "distribution": "uniform"}
_ENGINE_KEYS = ("method", "formulation", "order", "solver", "presolve", "tol", "time_limit")
_DATA_CHOICES = ("coords", "weight", "weights", "sheet", "skip_bad_rows", "distribution")
"""Unlike a file's delimiter, these make another experiment of the same file."""
_LONGEST_VALUE = 40


@dataclass(frozen=True, eq=False)
class Job:
    """It holds the way to its points and not the points, which may be too many to keep for a whole grid."""

    entry: Entry
    source: Options
    group: str | None
    data: str
    settings: Settings | FitSettings
    canonical: dict[str, Any]

    @property
    def key(self) -> str:
        return self.entry.key


@dataclass
class Instances:
    """Reads or generates points, and keeps the latest, since neighbouring jobs share them."""

    _source: Options | None = None
    _loaded: Inputs | None = None
    _digests: dict[str | None, str] = field(default_factory=dict)

    def load(self, source: Options) -> Inputs:
        if self._loaded is None or source != self._source:
            generated = None
            if "n" in source:
                generated = Demand(random_points(**{key: source[key] for key in GENERATOR_KEYS}))
            load = load_fit_inputs if "polar" in source else load_inputs
            self._source, self._loaded, self._digests = source, load(source, generated), {}
        return self._loaded

    def digest(self, group: str | None, demand: Demand | None) -> str:
        """Of a group of the latest points."""
        if group not in self._digests:
            self._digests[group] = data_digest(demand)
        return self._digests[group]

    def demand(self, job: Job) -> Demand | None:
        loaded = self.load(job.source)
        demand = loaded.demand
        if demand is not None and loaded.groups and job.group in loaded.groups:
            demand = demand.subset(loaded.groups[job.group])
        if self.digest(job.group, demand) != job.data:
            raise InputError(f"{job.entry.instance} changed while the batch was running")
        return demand


def plan_jobs(config: Config) -> tuple[list[Job], list[str], list[str]]:
    """The jobs in the config's order, and the notes and warnings from reading their files."""
    instances = Instances()
    notes: dict[str, None] = {}
    warnings: dict[str, None] = {}
    jobs: dict[Entry, Job] = {}
    for options in combinations(config):
        with naming(config.label):
            for job, demand in (_fits if is_fit(options) else _jobs)(options, config.folder, instances):
                jobs.setdefault(job.entry, job)
                notes |= dict.fromkeys(demand.notes if demand else ())
                warnings |= dict.fromkeys(demand.warnings if demand else ())
                if len(jobs) > MOST_JOBS:
                    raise too_many(config)
    return list(jobs.values()), list(notes), list(warnings)


def _jobs(options: Options, folder: Path, instances: Instances) -> Iterator[tuple[Job, Demand | None]]:
    """One job, or one for each group of a file."""
    # The metric decides the order of latitude and longitude, so reading needs it too.
    keys = [*INSTANCE_KEYS, "metric", *["attraction"] * names_column(options.get("attraction"))]
    source = {key: options[key] for key in keys if key in options}
    source = _GENERATOR_DEFAULTS | source if "n" in source else source
    loaded = instances.load(source)
    rest = {key: value for key, value in options.items() if key not in INSTANCE_KEYS or key == "decimal"}
    loaded = load_inputs(rest, loaded.file)
    for group, demand, settings in loaded.parts():
        instance = _instance_name(source, folder) + ("" if group is None else f", group {quoted(group)}")
        with naming(instance):
            problem, parameters = build_problem(demand, settings)
        data, canonical = instances.digest(group, demand), canonical_settings(settings, problem, parameters)
        series = Series(
            problem.name,
            _listed(_parameters(options, canonical), folder),
            problem.dimension,
            options.get("variant", ""),
            _listed({key: canonical[key] for key in _ENGINE_KEYS if key in canonical}, folder),
        )
        entry = Entry(digest([data, canonical]), series, problem.n, instance, source.get("seed"))
        yield Job(entry, source, group, data, settings, canonical), demand


def _fits(options: Options, folder: Path, instances: Instances) -> Iterator[tuple[Job, Demand | None]]:
    """As `_jobs`. The source of a fit always has the key polar, which picks the way that it is read."""
    source = {key: options[key] for key in INSTANCE_KEYS if key in options} | {"polar": options.get("polar")}
    source = _GENERATOR_DEFAULTS | source if "n" in source else source
    for group, demand, _ in instances.load(source).parts():
        assert demand is not None
        instance = _instance_name(source, folder) + ("" if group is None else f", group {quoted(group)}")
        settings = fit_settings(options, demand)
        data, canonical = instances.digest(group, demand), canonical_fit(settings, demand)
        # One feature that fixes no circle is a failed job, and no reason to refuse the others.
        with suppress(*[InputError] * (group is not None)), naming(instance):
            task = prepare_fit(demand, settings)
            demand = replace(demand, notes=task.notes, warnings=task.warnings)
        written = {key: options[key] for key in ("shape", "polar", *_DATA_CHOICES) if key in options}
        engine = {key: canonical[key] for key in _ENGINE_KEYS if key in canonical}
        (n, dimension), name = demand.points.shape, f"fit {settings.criterion}"
        series = Series(
            name, _listed(written, folder), dimension, options.get("variant", ""), _listed(engine, folder)
        )
        entry = Entry(digest([data, canonical]), series, n, instance, source.get("seed"))
        yield Job(entry, source, group, data, settings, canonical), demand


def _instance_name(source: Options, folder: Path) -> str:
    if "n" in source:
        return f"{source['distribution']} n={source['n']} dim={source['dim']} seed={source['seed']}"
    if isinstance(source.get("points"), Path):
        return _text(source["points"], folder)
    return "the config's points" if "points" in source else "no points"


def _parameters(options: Options, canonical: dict[str, Any]) -> Options:
    """As written, since `k=0.5n` names one series over all sizes and `k=5` does not."""
    apart = (*INSTANCE_KEYS, *_ENGINE_KEYS, "variant", "problem", "dimension")
    written = {key: options[key] for key in sorted(options) if key not in apart or key in _DATA_CHOICES}
    written |= {"norm": canonical["norm"], "metric": canonical["metric"]}
    usual = {"norm": "2", "metric": "planar", "distribution": "uniform"}
    return {key: value for key, value in written.items() if value != usual.get(key)}


def _listed(options: Options, folder: Path) -> str:
    pairs = []
    for key, value in options.items():
        text = _text(value, folder)
        if len(text) > _LONGEST_VALUE:
            # The hash keeps series apart that differ only in what is cut.
            text = f"{text[: _LONGEST_VALUE - 10]}...#{digest(text)[:6]}"
        pairs.append(f"{key.rstrip('_').replace('_', '-')}={text}")
    return " ".join(pairs)


def _text(value: Any, folder: Path) -> str:
    if isinstance(value, Path):
        inside = value.is_relative_to(folder) and value.is_absolute() == folder.is_absolute()
        return os.fspath(value.relative_to(folder) if inside else value).replace(os.sep, "/")
    if isinstance(value, Mapping):
        return "{" + ",".join(f"{key}:{_text(entry, folder)}" for key, entry in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ",".join(_text(entry, folder) for entry in value) + "]"
    if isinstance(value, bool):
        return str(value).lower()
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value).strip()
