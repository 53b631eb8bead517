import pytest

from tests.builtins.calls import Evaluator


@pytest.fixture(scope="module")
def evaluate():
    evaluator = Evaluator()
    yield evaluator
    evaluator.connection.close()
