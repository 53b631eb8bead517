"""Every case gives Apache Pig's recorded answer, or is refused by name if `refused.txt` lists it."""

from pathlib import Path

import pytest

from tests.conformance.answers import comparable, read_answer
from tests.conformance.layout import SCRIPT, lay_out, output_folders
from tests.conformance.topics import all_cases
from tools.pig_batch import parameter_options

REFUSAL = "is not supported yet"
CASES = all_cases()
REFUSED = {
    name
    for line in Path(__file__).with_name("refused.txt").read_text().splitlines()
    if (name := line.partition("#")[0].strip())
}
BUILT = [case for case in CASES if str(case) not in REFUSED]


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "case"


@pytest.fixture(params=[False, True], ids=["one_site", "three_sites"])
def submit(request, run, folder):
    def submit_case(case):
        parameters = lay_out(case, folder, federated=request.param)
        return run("submit", SCRIPT, *parameter_options(parameters), cwd=folder)

    return submit_case


@pytest.mark.parametrize("case", [case for case in BUILT if "error" not in case.flags], ids=str)
def test_gives_pigs_answer(case, submit, folder):
    result = submit(case)
    assert result.status == 0, result.err
    answer = read_answer(case, folder, result.out.encode())
    assert comparable(case, answer) == comparable(case, case.expected)


@pytest.mark.parametrize("case", [case for case in BUILT if "error" in case.flags], ids=str)
def test_fails_where_pig_does(case, submit):
    result = submit(case)
    assert result.status in (1, 2), result.err
    assert "Traceback (most recent call last)" not in result.err
    assert REFUSAL not in result.err, "it fails for another reason than Pig's, so refused.txt must list it"


@pytest.mark.parametrize("case", [case for case in CASES if str(case) in REFUSED], ids=str)
def test_is_refused_by_name(case, submit, folder):
    result = submit(case)
    assert result.status == 2, f"if it is built now, take it out of refused.txt\n{result.err}"
    assert REFUSAL in result.err
    assert not any(output.exists() for output in output_folders(case, folder))


def test_refused_list_names_only_cases():
    assert not REFUSED - set(map(str, CASES))
