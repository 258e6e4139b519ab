import json
import re
import shlex

import pytest
from click.testing import CliRunner

from omloc.cli import main
from omloc.model.errors import InputError
from omloc.reading.points import read_points
from omloc.reading.read_options import ReadOptions


@pytest.fixture
def saved(tmp_path):
    def save(content, name="points.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def read(saved):
    """The demand in a file with this content."""
    return lambda content, **options: read_points(saved(content), ReadOptions(**options)).demand


@pytest.fixture
def refusal(read):
    """The message with which a file is refused."""

    def refuse(content, **options):
        with pytest.raises(InputError) as caught:
            read(content, **options)
        return str(caught.value)

    return refuse


@pytest.fixture
def run(saved):
    """The command's outcome on a file with this content."""

    def invoke(content, flags="", command="solve"):
        line = [command, str(saved(content)), "--method", "direct", "--format", "json", *shlex.split(flags)]
        return CliRunner().invoke(main, line, catch_exceptions=False)

    return invoke


@pytest.fixture
def solved(run):
    def solve(*arguments):
        outcome = run(*arguments)
        assert outcome.exit_code == 0, outcome.stderr
        return json.loads(outcome.stdout)

    return solve


@pytest.fixture
def advice():
    """The flags that a message says to give, as a shell would get them."""

    def flags_in(message):
        found = re.findall(r"give (--.*?)(?=;|, or | or --|$)", message.strip())
        assert found, message
        return found

    return flags_in
