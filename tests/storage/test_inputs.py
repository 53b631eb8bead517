import pytest
from hypothesis import given
from hypothesis import strategies as st

from pigout.storage.inputs import input_files
from pigout.storage.splits import map_work
from pigout_streaming.files.interface import Entry
from pigout_streaming.files.local import LocalFileSystem

FILES = ["d/a1", "d/a2", "d/b1", "d/_SUCCESS", "d/.a1.crc", "d/_logs/x", "d/deep/c", "e/a1", "e/x*y", "e/[z]"]


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("/d", "d/a1 d/a2 d/b1 d/deep/c"),
        ("/d/*", "d/a1 d/a2 d/b1 d/deep/c"),
        ("/*/a?", "d/a1 d/a2 e/a1"),
        ("/d/[a-b]1", "d/a1 d/b1"),
        ("/d/[^a]1", "d/b1"),
        ("/{d/{a2,b1},e/a1}", "d/a2 d/b1 e/a1"),
        ("/d/{a1,a*}", "d/a1 d/a2"),
        ("/e/x\\*y", "e/x*y"),
        ("/e/[z]", "e/[z]"),
    ],
)
def test_patterns(tmp_path, pattern, expected):
    files = LocalFileSystem(str(tmp_path))
    for path in FILES:
        files.create(path).close()
    assert [entry.path[1:] for entry in input_files(files, [pattern])] == expected.split()


@given(st.lists(st.tuples(st.integers(0, 500), st.booleans())), st.integers(1, 300))
def test_splits_cover_every_byte_once_in_order_and_leave_archives_whole(files, split_size):
    entries = [Entry(f"/{index}{'.gz' * zipped}", False, size) for index, (size, zipped) in enumerate(files)]
    splits = [split for work in map_work([entries], split_size, slots=2) for split in work.splits]
    assert [(s.path, at) for s in splits for at in range(s.start, s.end)] == [
        (e.path, at) for e in entries for at in range(e.size)
    ]
    assert all(
        split.start == 0 if split.path.endswith(".gz") else split.size <= 1.25 * split_size + 1 for split in splits
    )


def test_small_files_share_tasks():
    works = map_work([[Entry(f"/{index}", False, 10_000) for index in range(10_000)]], 128_000_000, slots=4)
    assert [len(work.splits) for work in works] == [2500] * 4
