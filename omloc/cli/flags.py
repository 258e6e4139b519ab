"""Flags, made from the declared options. None has a default, so that a spec's value is not overridden."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

import click

from omloc.model.option import Option, dashed
from omloc.reading.spec_keys import SPEC_KEYS

FORMATS = ("table", "json", "csv", "geojson")
_HEADINGS = ("Problem", "Region", "Input", "Engines", "Limits", "Output")
_SPEC = Option("Problem", "FILE", "YAML with these options, and points. A flag overrides it.", file=True)


class Flag(click.Option):
    """Its value is checked later, with the spec's, so that both get the same message."""

    def __init__(self, name: str, option: Option) -> None:
        self.option, flag = option, f"--{dashed(name)}"
        if option.metavar is None and option.default is not False:
            flag += f"/--no-{dashed(name)}"
        listed = (
            f"{', '.join(option.choices)}. "
            if option.choices and not isinstance(option.choices, Mapping)
            else ""
        )
        super().__init__(
            ["-o", flag, name] if name == "output" else [flag, name],
            metavar=option.metavar,
            help=listed + option.help + (" Repeatable." if option.repeatable else ""),
            default=None,
            is_flag=option.metavar is None or None,
            multiple=option.repeatable,
            # For completion; the readers name what is wrong.
            type=click.Path(readable=False) if option.file else None,
            shell_complete=self._completions if option.choices else None,
        )

    def describe_choices(self, formatter: click.HelpFormatter) -> None:
        if isinstance(self.option.choices, Mapping):
            with formatter.section(f"Values of {self.opts[0]}"):
                formatter.write_dl(list(self.option.choices.items()))

    def _completions(self, ctx: click.Context, parameter: click.Parameter, start: str) -> list[str]:
        return [word for word in self.option.choices if word.startswith(start)]


class _HeadedCommand(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str | None, list[tuple[str, str]]] = {heading: [] for heading in _HEADINGS}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                sections[parameter.option.heading if isinstance(parameter, Flag) else "Output"].append(record)
        for heading in filter(sections.get, _HEADINGS):
            with formatter.section(heading):
                formatter.write_dl(sections[heading])
            for flag in self.params:
                if isinstance(flag, Flag) and flag.option.heading == heading:
                    flag.describe_choices(formatter)


def command(
    name: str,
    options: Mapping[str, Option] = SPEC_KEYS,
    without: Collection[str] = (),
    formats: Collection[str] = FORMATS,
) -> Callable[[Callable[..., Any]], click.Command]:
    """A command that takes a file or a spec, and has a flag for each of `options` that has a heading."""
    options = {"spec": _SPEC, **options, "format": options["format"]._replace(choices=formats)}
    path = click.Path(readable=False, allow_dash=True)
    file = click.Argument(["file"], required=False, type=path, metavar="[FILE | -]")
    flags = [Flag(key, option) for key, option in options.items() if option.heading and key not in without]
    return click.command(name, _HeadedCommand, params=[file, *flags])
