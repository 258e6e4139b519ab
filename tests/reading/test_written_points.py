import io

import numpy as np
import pytest

from omloc.model.errors import InputError
from omloc.model.generate import DISTRIBUTIONS, random_points
from omloc.writing.point_lists import write_points


def test_uniform_points_are_those_of_numpy():
    assert np.array_equal(random_points(5, 3, 1), np.random.default_rng(1).random((5, 3)))


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize("dimension", [1, 2, 3, 12])
def test_written_points_read_back_exactly(read, distribution, dimension):
    points, text = random_points(20, dimension, 4, distribution), io.StringIO()
    write_points(points, text)
    demand = read(text.getvalue())
    assert np.array_equal(demand.points, points) and demand.notes == ()


@pytest.mark.parametrize(
    "arguments", [(0, 2, 0), (1, 1001, 0), (1, 2, -1), (10**9, 2, 0), (1, 2, 0, "normal")]
)
def test_bad_sizes_are_refused(arguments):
    with pytest.raises(InputError):
        random_points(*arguments)
