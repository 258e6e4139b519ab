"""`omloc generate`."""

from pathlib import Path

import click


@click.command("generate")
@click.option("--n", default="100", metavar="N", help="The number of points. Default: 100.")
@click.option("--dim", default="2", metavar="D", help="The number of coordinates. Default: 2.")
@click.option("--seed", default="0", metavar="S", help="The same seed gives the same points. Default: 0.")
@click.option(
    "--distribution",
    default="uniform",
    metavar="NAME",
    help="uniform (default; the unit cube), gaussian or clustered.",
)
@click.option(
    "-o",
    "--output",
    type=click.Path(readable=False, allow_dash=True),
    metavar="FILE",
    help="Write here, not to standard output: CSV, or an array for the suffix .npy.",
)
def command(n: str, dim: str, seed: str, distribution: str, output: str | None) -> None:
    """Write random points as CSV.

    \b
    Examples:
      omloc generate --n 500 --dim 3 --seed 1 > points.csv
      omloc generate --n 1e6 --distribution clustered -o points.npy
    """
    import numpy as np

    from omloc.cli.destination import check_csv, check_targets, text_output
    from omloc.model.generate import random_points
    from omloc.model.numbers import whole
    from omloc.writing.atomic import replacing
    from omloc.writing.point_lists import write_points

    path = None if output in (None, "-") else Path(str(output))
    check_csv(path, f"points are written as CSV or .npy, so {path} should end in .csv or .npy")
    check_targets([path], [])
    points = random_points(whole(n, "n"), whole(dim, "dim"), whole(seed, "seed", 0), distribution.lower())
    if path is not None and path.suffix.lower() == ".npy":
        with replacing(path) as draft, open(draft, "wb") as array_file:
            np.save(array_file, points)
    else:
        with text_output(path) as file:
            write_points(points, file)
