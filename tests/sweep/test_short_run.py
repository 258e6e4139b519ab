"""The first cases of `make sweep`."""

import pytest

from tests.sweep import trial
from tests.sweep.kinds import KINDS

_CASES_PER_SHARE = 6


@pytest.mark.parametrize("kind", KINDS)
def test_no_fault(kind):
    trials = [trial.run(0, kind, number) for number in range(_CASES_PER_SHARE * KINDS[kind][1])]
    faulty = [done for done in trials if done.faults]
    assert not faulty, "\n\n".join(trial.describe(0, done) for done in faulty)
    # Refusing everything would be faultless too. Most of the parser's texts are meant to be refused.
    answered = sum(done.ending != "refused" for done in trials)
    assert answered >= len(trials) * (0.1 if kind == "parser" else 0.6)
