"""The flags that commands share. None has a default here, so that a spec's value is not overridden."""

from collections.abc import Callable, Sequence
from typing import Any

import click
from click.shell_completion import CompletionItem

from omloc.model import choices

FORMATS = ("table", "json", "csv", "geojson")
_Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


class Flag(click.Option):
    """An option that is listed under a heading in the help."""

    def __init__(self, *names: Any, heading: str, **settings: Any) -> None:
        super().__init__(*names, **settings)
        self.heading = heading


class HeadedCommand(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                sections.setdefault(getattr(parameter, "heading", "Output"), []).append(record)
        for heading, records in sections.items():
            with formatter.section(heading):
                formatter.write_dl(records)


def flag(heading: str, names: str, metavar: str | None, text: str, **settings: Any) -> _Decorator:
    if metavar == "FILE":
        settings["type"] = click.Path(readable=False)  # For completion; the readers name what is wrong.
    return click.option(
        *names.split(), cls=Flag, heading=heading, metavar=metavar, help=text, default=None, **settings
    )


def choice(heading: str, name: str, known: Sequence[str], text: str) -> _Decorator:
    """Checked later with the spec's values, so that both get the same message."""

    def complete(ctx: click.Context, parameter: click.Parameter, start: str) -> list[CompletionItem]:
        return [CompletionItem(word) for word in known if word.startswith(start)]

    return flag(heading, name, "NAME", f"{', '.join(known)}. {text}", shell_complete=complete)


def with_flags(*groups: Sequence[_Decorator]) -> _Decorator:
    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed([decorator for group in groups for decorator in group]):
            function = decorator(function)
        return function

    return decorate


PROBLEM = (
    click.argument(
        "file", required=False, type=click.Path(readable=False, allow_dash=True), metavar="[FILE | -]"
    ),
    flag("Problem", "--spec", "FILE", "YAML with these options, and points. A flag overrides it."),
    choice("Problem", "--problem", choices.PROBLEMS, "Default: weber."),
    flag("Problem", "--k", "COUNT", "kcentrum: how many of the farthest points count: 7, 0.5n or 50%."),
    flag("Problem", "--k1", "COUNT", "trimmed: how many of the farthest points to drop."),
    flag("Problem", "--k2", "COUNT", "trimmed: how many of the nearest points to drop."),
    flag("Problem", "--alpha", "A", "centdian: lambda = (1, A, ..., A)."),
    flag("Problem", "--lambda lambda_", "LIST", "ordered: one value per point, farthest first; or a file."),
    flag("Problem", "--attraction", "LIST", "huff: one number, one per point, or a file. Default: 1."),
    flag("Problem", "--decay", "P", "huff: the power of the distance. Default: 2."),
    flag(
        "Problem", "--function", "EXPR", "rational, general: a rational function. Repeatable.", multiple=True
    ),
    flag("Problem", "--dimension", "D", "general: the number of coordinates."),
    flag("Problem", "--norm", "P", "2 (default), 1, 3/2, 1.5, inf, ..."),
    choice("Problem", "--metric", choices.METRICS, "Default: greatcircle (km) for latitude and longitude."),
    flag("Region", "--bounds", "LO:HI,...", "A box, one range per coordinate: --bounds=-1:1,0:5."),
    flag(
        "Region",
        "--constraint",
        "EXPR",
        "A polynomial in x1..xd with >=, <= or ==. Repeatable.",
        multiple=True,
    ),
)
READING = (
    flag("Input", "--coords", "A,B", "The coordinate columns, by name or 1-based position."),
    flag("Input", "--weight", "COL", "The weight column, or none. Default: weight, w or demand."),
    flag("Input", "--label", "COL", "The column with the points' names."),
    flag("Input", "--delimiter", "NAME", "comma, semicolon, tab, pipe, space, or one character."),
    flag("Input", "--decimal", "MARK", "point or comma, where a number such as 1,234 is ambiguous."),
    flag("Input", "--encoding", "NAME", "The code page of a file that is not Unicode, such as cp1251."),
    flag("Input", "--sheet", "NAME", "The sheet of a workbook, by name or position."),
    flag("Input", "--header/--no-header", None, "Whether the first row names the columns."),
    flag("Input", "--skip", "N", "Ignore the first N lines."),
)
RELAXATION = (
    choice("Engines", "--formulation", choices.FORMULATIONS, "Default: tight."),
    flag("Engines", "--order", "R", "The relaxation's order. Default: the lowest that serves."),
    flag(
        "Engines",
        "--presolve/--no-presolve",
        None,
        "Narrow a non-convex relaxation to a proved box (default).",
    ),
    flag("Engines", "--tol", "GAP", "The relative gap that counts as optimal. Default: 1e-8."),
    flag("Engines", "--time-limit", "SECONDS", "Stop with the best point and bound so far."),
    flag("Engines", "--threads", "N", "Default: the cores that the process may use."),
)
SOLVING = (
    choice(
        "Engines",
        "--method",
        choices.METHODS,
        "auto (default) searches, and adds the relaxation if affordable.",
    ),
    choice("Engines", "--solver", choices.SOLVERS, "auto (default) is MOSEK if licensed, else a free one."),
    *RELAXATION,
)
PLOT = flag("Output", "--plot", "FILE", "A picture: .png, .svg or .pdf. Needs omloc[plot].")


def output(formats: Sequence[str]) -> tuple[_Decorator, ...]:
    return (
        choice("Output", "--format", formats, "Default: by the suffix of -o, else table."),
        flag("Output", "-o --output", "FILE", "Write the result here, not to standard output."),
    )
