import pytest

from omloc.model.regions.from_options import build_region
from omloc.model.settings import Settings
from omloc.model.spaces.globe import Globe
from omloc.model.spaces.space import Space


@pytest.mark.parametrize(
    ("space", "texts"),
    [
        (Space(), ["within 2 of (0, 0)", "at least 1 from (0, 0)"]),
        (Globe(), ["within 2 km of lat 0, lon 0", "at least 1 km from lat 0, lon 0"]),
    ],
)
def test_balls_in_words(space, texts):
    ball, forbidden = ([{"center": [0, 0], "radius": radius}] for radius in (2, 1))
    assert build_region(Settings(ball=ball, forbidden=forbidden), 2, space).texts == texts
