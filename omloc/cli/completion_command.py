"""`omloc completion`."""

import click
from click.shell_completion import get_completion_class


@click.command("completion")
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def command(context: click.Context, shell: str) -> None:
    """Print the script that completes commands, flags and their values.

    \b
    Examples:
      eval "$(omloc completion bash)"
      omloc completion fish > ~/.config/fish/completions/omloc.fish
    """
    completer = get_completion_class(shell)
    assert completer is not None
    click.echo(completer(context.find_root().command, {}, "omloc", "_OMLOC_COMPLETE").source())
