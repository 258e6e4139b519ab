"""Runs the benchmarks and prints the tables of docs/performance.md."""

from functools import partial
from pathlib import Path

import click

from benchmarks import (
    coasts,
    commands,
    direct,
    facilities,
    fits,
    globe,
    relaxations,
    small_and_many,
    smooth_sums,
    splitting,
)

BENCHMARKS = {
    "startup": commands.startup,
    "compiling": commands.compiling,
    "reading": commands.reading,
    "convex": direct.convex,
    "nonconvex": direct.nonconvex,
    "million": direct.million,
    "sums": smooth_sums.smooth_sums,
    "spikes": smooth_sums.spikes_and_valleys,
    "large": direct.large,
    "continent": globe.continent,
    "globe": globe.whole_globe,
    "coast": coasts.coast,
    "small": small_and_many.small,
    "float32": small_and_many.single_precision,
    "groups": small_and_many.groups,
    "auto": small_and_many.auto,
    "circles": fits.circle_peers,
    "fits": fits.fit_passes,
    "facilities": facilities.published,
    "networks": facilities.large,
    "gaps": facilities.gaps,
    "kmeans": facilities.kmeans,
    "paper": relaxations.paper,
    "alone": splitting.five,
    "chains": splitting.chains,
    "batch": commands.batch,
    "solvers": relaxations.solvers,
}


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(BENCHMARKS)))
@click.option("--plot", type=click.Path(path_type=Path), help="Draw the solvers' times into this file.")
@click.option(
    "--data", type=click.Path(exists=True, path_type=Path), help="The folder of published instances."
)
def main(names: tuple[str, ...], plot: Path | None, data: Path | None) -> None:
    """Run the named benchmarks, or all. Exits with 1 if a target is missed."""
    benchmarks = BENCHMARKS | {"solvers": partial(relaxations.solvers, plot)}
    benchmarks |= {name: partial(BENCHMARKS[name], data) for name in ("facilities", "networks", "kmeans")}
    if misses := [miss for name in names or BENCHMARKS for miss in benchmarks[name]().misses]:
        raise click.ClickException("missed:\n" + "\n".join(misses))


if __name__ == "__main__":
    main()
