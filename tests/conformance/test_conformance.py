"""Every case gives Apache Pig's recorded answer."""

import pytest

from tests.conformance.answers import comparable, read_answer
from tests.conformance.layout import SCRIPT, lay_out
from tests.conformance.topics import all_cases
from tools.pig_batch import parameter_options

REFUSAL = "is not supported"
CASES = all_cases()


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "case"


@pytest.fixture(params=[False, True], ids=["one_site", "three_sites"])
def submit(request, run, folder):
    def submit_case(case):
        parameters = lay_out(case, folder, federated=request.param)
        return run("submit", SCRIPT, *parameter_options(parameters), cwd=folder)

    return submit_case


@pytest.mark.parametrize("case", [case for case in CASES if "error" not in case.flags], ids=str)
def test_gives_pigs_answer(case, submit, folder):
    result = submit(case)
    assert result.status == 0, result.err
    answer = read_answer(case, folder, result.out.encode())
    assert comparable(case, answer) == comparable(case, case.expected)


@pytest.mark.parametrize("case", [case for case in CASES if "error" in case.flags], ids=str)
def test_fails_where_pig_does(case, submit):
    result = submit(case)
    assert result.status in (1, 2), result.err
    assert "Traceback (most recent call last)" not in result.err
    assert REFUSAL not in result.err, "it fails for another reason than Pig's"
