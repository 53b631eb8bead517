"""A record is read once, and its line is numbered truly, wherever splits and chunks fall."""

import csv
import functools
import io
from unittest.mock import patch

from hypothesis import given
from hypothesis import strategies as st

from pigout_streaming.formats.text import lines
from tests.task.loading import load, source_of

cuts = st.sets(st.integers(1, 120), max_size=12)
sizes = st.integers(1, 30)
line_ends = st.sampled_from(["\n", "\r\n", "\r"])


def texts(*pieces, most=None):
    return st.lists(st.sampled_from(pieces), max_size=most).map("".join)


@functools.cache
def source(clauses, record_end=""):
    return source_of(clauses, {"textinputformat.record.delimiter": record_end})


def load_in_chunks(size, *arguments):
    with patch.object(lines, "CHUNK_BYTES", size), patch.object(lines, "_HEAD_BYTES", size + 4):
        return load(*arguments)


@given(
    st.lists(st.lists(texts("a", "é", ",", '"', "\n", " ", most=4), min_size=1, max_size=3), max_size=6),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from(["\n", "\r\n"]),
    cuts,
    sizes,
)
def test_csv_over_several_lines(rows, quoting, end, cuts, size):
    csv.writer(text := io.StringIO(), quoting=quoting, lineterminator=end).writerows(rows)
    loaded = load_in_chunks(size, text.getvalue(), source("USING CSVExcelStorage(',', 'YES_MULTILINE')"), cuts)
    assert (loaded.rows, loaded.warnings) == ([tuple(map(str.encode, row)) for row in rows], {})


@given(texts("a", ",", '"', "\n", " "), cuts, sizes)
def test_stray_quotes_mean_the_same_in_any_split(text, cuts, size):
    loader = source("USING CSVExcelStorage")
    assert load_in_chunks(size, text, loader, cuts) == load(text, loader)


@given(texts("a", "\t", "\n", "\r", "<", ">"), st.sampled_from([">", "<>", "\n\n", "<a<"]), cuts, sizes)
def test_records_with_an_end_of_their_own(text, end, cuts, size):
    *records, last = text.encode().split(end.encode())
    expected = [tuple(field or None for field in each.split(b"\t")) for each in records + [last] * bool(last)]
    assert load_in_chunks(size, text, source("", end), cuts).rows == expected


@given(st.lists(st.sampled_from(["1", "22", "x!"]), max_size=20), st.integers(0, 3), line_ends, cuts, sizes)
def test_skipped_lines_and_the_place_of_a_warning(values, skip, end, cuts, size):
    text = "".join(line + end for line in ["a title"] * skip + ["n", "0", *values])
    loaded = load_in_chunks(size, text, source(f"USING PigStorage(',', '-skip {skip} -header') AS (n:int)"), cuts)
    assert loaded.rows == [(None if value == "x!" else value.encode(),) for value in ["0", *values]]
    expected = [(values.count("x!"), skip + 3 + values.index("x!"))] if "x!" in values else []
    assert list(loaded.warnings.values()) == expected
