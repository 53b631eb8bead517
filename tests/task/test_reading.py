import io
import re
from itertools import pairwise

import pyarrow as pa
from hypothesis import given
from hypothesis import strategies as st

from pigout_streaming.formats.text import lines, pig_storage

BOM = b"\xef\xbb\xbf"
texts = st.lists(st.sampled_from([b"a", b"bc", b"\t", b"\n", b"\n", b"\r", b"\r\n", b'"', b"\xe9", b"\0", BOM])).map(
    b"".join
)


def plain_rows(text):
    found = re.split(rb"\r\n|\r|\n", text)
    return [[field or None for field in line.split(b"\t")] for line in (found if found[-1] else found[:-1])]


@given(texts, st.sets(st.integers(1, 60)), st.integers(1, 20))
def test_each_line_is_read_once_wherever_splits_and_chunks_fall(text, cuts, chunk_bytes):
    edges = sorted({0, len(text), *(cut for cut in cuts if cut < len(text))})
    usual, lines.CHUNK_BYTES = lines.CHUNK_BYTES, chunk_bytes
    try:
        chunks = [c for start, end in pairwise(edges) for c in lines.line_chunks(io.BytesIO(text), "f", start, end)]
    finally:
        lines.CHUNK_BYTES = usual
    rows = [row for chunk in chunks for row in pig_storage.parse(chunk, "\t", None)[0].to_pylist()]
    if text.startswith(BOM):  # It may be several files joined, each with its mark.
        marked = text.removeprefix(BOM).splitlines()
        text = b"".join(re.sub(b"^(%b)+" % BOM, b"", line) + b"\n" for line in marked)
    assert rows == plain_rows(text)


@given(texts, st.lists(st.integers(0, 4), min_size=1, unique=True).map(sorted))
def test_chosen_fields_of_even_and_ragged_rows(text, fields):
    columns = pig_storage.parse(text + b"\n", "\t", fields)
    expected = [[row[field] if field < len(row) else None for row in plain_rows(text + b"\n")] for field in fields]
    assert [column.to_pylist() for column in columns] == expected


@given(st.lists(st.lists(st.none() | st.binary(max_size=3), min_size=2, max_size=2), min_size=1), st.integers(0, 3))
def test_rendering_columns_and_open_tuples(rows, skipped):
    expected = b"".join(b",".join(field or b"" for field in row) + b"\n" for row in rows[skipped:])
    as_columns = pa.table([pa.array(column, pa.binary()) for column in zip(*rows, strict=True)], names=["c0", "c1"])
    as_lists = pa.table([pa.array(rows, pa.list_(pa.binary()))], names=["c0"])
    for table in (as_columns, as_lists):
        assert b"".join(pig_storage.render(table.slice(skipped), ",")) == expected
