"""Where a FILTER must stay. tests/conformance/cases/late_filters.txt has where it must move."""

import pytest


@pytest.fixture
def submit(run, tmp_path):
    def submit_statements(statements):
        (tmp_path / "parts.tsv").write_text("fig\t2\nelm\t0\noak\t5\n")
        (tmp_path / "s.pig").write_text(f"a = LOAD 'parts.tsv' AS (name:chararray, parts:int);\n{statements}\n")
        return run("submit", "s.pig", cwd=tmp_path)

    return submit_statements


@pytest.mark.parametrize(
    "filters",
    [
        "c = FILTER b BY name != 'ELM' AND 7 % parts == 2;",
        "x = FILTER b BY name != 'ELM'; c = FILTER x BY 7 % parts == 2;",
    ],
)
def test_a_term_stays_behind_its_guard(submit, filters):
    assert submit(f"b = FOREACH a GENERATE parts, UPPER(name) AS name; {filters} DUMP c;").out == "(5,OAK)\n"


def test_another_reader_keeps_its_rows(submit):
    result = submit("b = FOREACH a GENERATE parts, UPPER(name); c = FILTER b BY parts == 5; d = UNION b, c; DUMP d;")
    assert sorted(result.out.split()) == ["(0,ELM)", "(2,FIG)", "(5,OAK)", "(5,OAK)"]
