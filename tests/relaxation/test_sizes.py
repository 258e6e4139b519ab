from math import comb

import pytest

import omloc
from omloc.relaxation.moments import build
from tests.reference import FIVE, NAMED, uniform
from tests.relaxation.plans import plan_of

EXTRA_SHARED_AND_LOCAL = {
    "weber": (0, 1),
    "center": (1, 1),
    "kcentrum": (1, 2),
    "range": (2, 1),
    "trimmed": (1, 3),
}
# (problem, d, order): the paper's #Rows at n = 10 and at its largest n.
PRINTED = {
    ("weber", 2, 2): (214, 20014),
    ("weber", 2, 3): (587, 56027),
    ("weber", 3, 2): (384, 35034),
    ("weber", 3, 3): (1343, 126083),
    ("center", 2, 2): (384, 17534),
    ("center", 3, 2): (629, 28069),
    ("kcentrum", 2, 2): (944, 45534),
    ("kcentrum", 3, 2): (1469, 70069),
    ("range", 2, 2): (629, 28069),
    ("range", 3, 2): (965, 42125),
    ("trimmed", 2, 2): (1784, 87534),
    ("trimmed", 3, 2): (2669, 130069),
}


def printed_rows(n, shared, local, order):
    """The paper's #Rows, for n cliques of `shared` + `local` variables."""
    common = comb(shared + 2 * order, shared)
    return common - 1 + n * (comb(shared + local + 2 * order, 2 * order) - common)


@pytest.mark.parametrize("name, d, order", PRINTED)
def test_built_programs_have_the_papers_rows(name, d, order):
    shared, local = EXTRA_SHARED_AND_LOCAL[name]
    for n, rows in zip((10, 1000 if name == "weber" else 500), PRINTED[name, d, order], strict=True):
        built = omloc.relax(uniform(n, d), formulation="paper", order=order, **FIVE[name])
        assert built.rows == printed_rows(n, d + shared, local, order) == rows


@pytest.mark.parametrize("k", ["0.1n", "0.9n", "n"])
def test_the_printed_kcentrum_keeps_its_lift_for_any_k(k):
    assert omloc.relax(uniform(10, 2), formulation="paper", problem="kcentrum", k=k).rows == 944


@pytest.mark.parametrize(
    "name, cols, blocks", [("weber", 1420, {10: 10, 4: 20}), ("center", 3400, {15: 10, 5: 40})]
)
def test_columns_are_squared_blocks_plus_multipliers(name, cols, blocks):
    built = omloc.relax(uniform(10, 2), formulation="paper", **FIVE[name])
    multipliers = 10 * max(blocks)
    assert built.blocks == blocks
    assert built.cols == cols == sum(count * size**2 for size, count in blocks.items()) + multipliers


def test_the_printed_trimmed_mean_states_the_sign_of_its_binaries():
    built = omloc.relax(uniform(10, 2), formulation="paper", problem="trimmed", k1=2, k2=2)
    assert (built.cols, built.blocks) == (11341, {28: 10, 7: 60})


def test_the_papers_example_has_its_printed_moment_matrices():
    assert omloc.relax(uniform(20, 3), formulation="paper", norm=3).blocks[36] == 20


@pytest.mark.parametrize("norm", ["7/5", "1.234"])
def test_tight_keeps_order_one_where_the_printed_lift_explodes(norm):
    assert omloc.relax(uniform(5, 2), norm=norm, problem="range", presolve=False).order == 1
    result = omloc.solve(uniform(5, 2), norm=norm, method="sdp")
    assert (result.status, result.relaxation.order) == ("optimal", 1)


def test_an_order_below_the_degree_is_refused():
    with pytest.raises(omloc.InputError, match="the least is 4"):
        omloc.relax(uniform(5, 2), norm="7/5", formulation="paper", order=2)


@pytest.mark.parametrize(
    "formulation, order, norm", [("tight", 1, 3), ("tight", 2, 2), ("tight", 2, 1), ("paper", 2, 2)]
)
@pytest.mark.parametrize("name", NAMED)
def test_predicted_sizes_cover_the_built_ones(name, formulation, order, norm):
    plan = plan_of(uniform(5, 2), formulation, order, norm=norm, **NAMED[name])
    for shape, family in zip(plan.shapes, build(plan.lifted).program.families, strict=True):
        assert family.local <= shape.local <= 2 * family.local + 1
        assert max((block.size for block in family.blocks), default=0) <= max(shape.block_sizes, default=0)
