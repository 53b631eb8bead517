"""The examples run as their READMEs say."""

import json

import pytest

from tests.examples.catalog import EXAMPLES, REVENUE
from tests.examples.expected import expected_answer


@pytest.mark.parametrize("example", EXAMPLES, ids=str)
def test_gives_the_answer_and_moves_little(example, run, tmp_path):
    folder = example.set_up(tmp_path)
    home = folder.joinpath(example.output).parent
    remote_bytes = sum(part.stat().st_size for part in folder.glob("data/*/*/part-*") if home not in part.parents)

    result = run("submit", example.script, "--report", "report.json", cwd=folder)

    assert result.status == 0, result.err
    assert example.answer(folder) == expected_answer(example, folder)
    report = json.loads((folder / "report.json").read_text())
    assert report["warnings"] == []
    assert report["copy_bytes"] == remote_bytes
    assert 0 < report["wan_bytes"] < remote_bytes / 10


def test_demo_can_be_explained_then_run_again_and_again(run, tmp_path):
    folder = REVENUE.set_up(tmp_path)
    explained = run("explain", REVENUE.script, cwd=folder)
    assert explained.status == 0, explained.err
    assert not (folder / REVENUE.output).exists()

    for _ in range(2):
        result = run("submit", REVENUE.script, "--overwrite", cwd=folder)
        assert result.status == 0, result.err
        assert REVENUE.answer(folder) == expected_answer(REVENUE, folder)
