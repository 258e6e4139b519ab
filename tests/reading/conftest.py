import pytest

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
