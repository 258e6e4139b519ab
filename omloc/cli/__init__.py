"""The `omloc` command. Until a command runs, nothing but click is imported."""

import atexit
import gc
import sys
from importlib import import_module
from typing import Any

import click

from omloc import __version__
from omloc.cli.terminal import abandon_stdout, tell
from omloc.model.errors import InputError

COMMANDS = {
    "solve": "Find the best site, and prove how good it is.",
    "fit": "Fit a circle or a sphere, and measure its roundness.",
    "evaluate": "Compare an existing site with the best.",
    "relax": "Build the relaxation: its sizes, or a model file.",
    "generate": "Write a random instance.",
    "batch": "Run a grid of solves, here or on a cluster.",
    "report": "Tabulate a batch, in the paper's layout.",
    "completion": "Print the script that completes omloc in a shell.",
}
"""Each is the `command` of the module omloc.cli.NAME_command, which imports what is heavy in its function."""

_BAD_INPUT, _LIMIT = 2, 4
_CLOSED_PIPE = 141  # What a shell reports for a program that SIGPIPE ended.


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"omloc.cli.{cmd_name}_command").command
        command.short_help = COMMANDS[cmd_name]
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """From the table, since building every command's flags would be a quarter of the help's time."""
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            tell("error", str(error))
            ctx.exit(_BAD_INPUT)
        except MemoryError:
            tell("error", "out of memory before there was a result")
            ctx.exit(_LIMIT)
        except KeyboardInterrupt:
            tell("error", "interrupted")
            ctx.exit(_LIMIT)
        except BrokenPipeError:
            abandon_stdout()
            ctx.exit(_CLOSED_PIPE)


@click.group(
    "omloc",
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(__version__, prog_name="omloc", message="%(prog)s %(version)s")
def main() -> None:
    """Place facilities so that an ordered median of the distances to them is least, with a valid bound.

    \b
    Examples:
      omloc solve customers.csv
      omloc generate --n 500 | omloc solve - --problem kcentrum --k 0.5n
      omloc fit probe.txt --plot roundness.png
    """
    # Searching the libraries' objects for cycles as the process ends would add a seventh to a small solve.
    atexit.register(gc.freeze)
    gc.set_threshold(20_000)  # Imports make many objects and no garbage.


def run() -> None:
    """`main` as a process of its own."""
    try:
        main(prog_name="omloc")
    except SystemExit as ending:
        if background := sys.modules.get("omloc.runtime.background"):  # The help need not import it.
            background.exit_past_running_work(int(ending.code or 0))
        raise
