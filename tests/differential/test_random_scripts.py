"""The first few dozen random scripts, beside a live Pig. `make differential` compares thousands."""

from contextlib import ExitStack

import pytest

from tests.differential.answers import Reference, own_answer
from tests.differential.trials import random_trial

pytestmark = pytest.mark.pig


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    with ExitStack() as stack:
        yield Reference(tmp_path_factory.mktemp("answers"), stack)


@pytest.mark.parametrize("seed", range(36))
def test_a_random_script_gives_pigs_answer(seed, reference):
    trial = random_trial(seed)
    assert own_answer(trial, federated=seed % 2 == 1) == reference.of(trial), trial.case.script
