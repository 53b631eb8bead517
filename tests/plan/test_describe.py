from pathlib import Path

import pytest

_, *RECORDED = (case.splitlines() for case in Path(__file__).with_name("describe.txt").read_text().split("\n\n"))


@pytest.mark.parametrize(("script", "lines"), [(script, lines) for script, *lines in RECORDED if lines != ["refused"]])
def test_describe_prints_what_pig_does(bound, script, lines):
    assert [action for action in bound(script).actions if isinstance(action, str)] == lines


@pytest.mark.parametrize("script", [script for script, *lines in RECORDED if lines == ["refused"]])
def test_what_pig_refuses_is_an_error(error_of, script):
    assert "not supported yet" not in error_of(script).message
