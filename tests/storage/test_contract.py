"""What every FileSystem does, whatever is behind it."""

import gc
import gzip
import io
import random
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from pigout.federation.file import load_federation
from pigout.remote.gateway.link import GatewayLink
from pigout.remote.protocol import STANDARD_TIMING
from pigout.storage.globs import matches
from pigout_streaming.files import connect
from pigout_streaming.files.interface import Entry
from pigout_streaming.files.storage import LocalFolder
from pigout_streaming.formats.text.lines import line_chunks

LARGE = random.Random(1).randbytes(9_000_001)
NAMES = [
    *("a b", " a ", "100%", "%41", "%2F", "%zz", "a+b", "a#b", "#LATEST", "a?b=c&op=DELETE", "a;b=c", "a,b"),
    *("é日本語😀", "a\\b", "[a]{b}*", "'\"<>|^`", "a\tb\nc", "...", "~", "{x}"),
]


@pytest.fixture
def local(tmp_path):
    return connect(LocalFolder(str(tmp_path))), "/top"


@pytest.fixture
def webhdfs(module_cluster, tmp_path):
    return connect(module_cluster.us.storage), f"{module_cluster.us.folder}/{tmp_path.name}"


@pytest.fixture(scope="module")
def gateway_files(module_cluster, tmp_path_factory):
    (file := tmp_path_factory.mktemp("conf") / "federation.toml").write_text(module_cluster.federation(agent="ssh"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HOME", str(tmp_path_factory.mktemp("user")))
        patch.delenv("SSH_AUTH_SOCK", raising=False)
        with closing(GatewayLink(load_federation(file), "eu", STANDARD_TIMING)) as link:
            yield link.files


@pytest.fixture
def gateway(gateway_files, module_cluster, tmp_path):
    return gateway_files, f"{module_cluster.eu.folder}/{tmp_path.name}"


@pytest.fixture(params=["local", *(pytest.param(name, marks=pytest.mark.cluster) for name in ("webhdfs", "gateway"))])
def implementation(request):
    """Each parameter names a fixture that gives a file system, and a path in it that the test may use."""
    return request.getfixturevalue(request.param)


@pytest.fixture
def files(implementation):
    return implementation[0]


@pytest.fixture
def top(files, implementation):
    files.make_folder(implementation[1])
    return implementation[1]


def write(files, path, data=b"x"):
    with files.create(path) as file:
        file.write(data)


def read(files, path):
    with files.open(path) as file:
        return file.read()


def names(files, folder):
    return [entry.name for entry in files.entries(folder)]


def test_status(files, top):
    write(files, f"{top}/a/b/file", b"12345")
    assert files.status(f"{top}/a/b/file") == Entry(f"{top}/a/b/file", False, 5)
    assert files.status(f"{top}/a").is_folder
    assert files.status("/").is_folder
    for missing in ("none", "none/below", "a/b/file/below", "a/b/file/far/below", "with:colon"):
        assert files.status(f"{top}/{missing}") is None


def test_entries_are_in_name_order(files, top):
    assert files.entries(top) == []
    write(files, f"{top}/b", b"123")
    for name in ("é", "a", "B", "😀", "\uff21"):
        files.make_folder(f"{top}/{name}")
    assert names(files, top) == ["B", "a", "b", "é", "\uff21", "😀"]
    assert [entry for entry in files.entries(top) if not entry.is_folder] == [Entry(f"{top}/b", False, 3)]


def test_a_large_folder_lists_whole(files, top):
    """A namenode hands over 1,000 entries at a time."""
    expected = [f"{number:04}" for number in range(1010)]
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda name: files.make_folder(f"{top}/{name}"), expected))
    assert names(files, top) == expected


@pytest.mark.parametrize("name", NAMES)
def test_any_name(files, top, name):
    path = f"{top}/{name}/{name}"
    write(files, path, name.encode())
    assert (names(files, top), names(files, f"{top}/{name}")) == ([name], [name])
    files.rename(path, f"{path}{name}")
    assert names(files, f"{top}/{name}") == [name + name]
    assert read(files, f"{path}{name}") == name.encode()
    files.delete(f"{top}/{name}")
    assert files.entries(top) == []


def test_mistakes_raise_the_usual_errors(files, top):
    write(files, file := f"{top}/file")
    for error, action, *paths in [
        (FileNotFoundError, files.open, f"{top}/none"),
        (FileNotFoundError, files.entries, f"{top}/none"),
        (FileNotFoundError, files.check_writable, f"{top}/none"),
        (FileNotFoundError, files.rename, f"{top}/none", f"{top}/other"),
        (FileNotFoundError, files.rename, file, f"{top}/none/other"),
        (IsADirectoryError, files.open, top),
        (IsADirectoryError, lambda path: write(files, path), top),
        (IsADirectoryError, lambda path: write(files, path, LARGE), top),
        (NotADirectoryError, files.entries, file),
        (NotADirectoryError, files.check_writable, file),
        (NotADirectoryError, files.make_folder, f"{file}/below"),
        (NotADirectoryError, lambda path: write(files, path), f"{file}/far/below"),
        (FileExistsError, files.make_folder, file),
    ]:
        with pytest.raises(error, match=top):
            action(*paths)
    assert names(files, top) == ["file"]


@pytest.mark.parametrize("size", [0, 1, 1 << 20, len(LARGE)])
def test_create_replaces_a_file(files, top, size):
    write(files, f"{top}/file", b"what was there before")
    with files.create(f"{top}/file") as file:
        assert file.write(b"") == 0
        for start in range(0, size, 700_001):
            piece = LARGE[start : min(size, start + 700_001)]
            assert file.write(piece) == len(piece)
        assert file.tell() == size
    file.close()
    assert read(files, f"{top}/file") == LARGE[:size]


def test_a_buffer_may_be_reused_after_a_write(files, top):
    buffer = bytearray(2 << 20)
    with files.create(f"{top}/file") as file:
        for byte in b"abc":
            buffer[:] = bytes([byte]) * len(buffer)
            file.write(memoryview(buffer))
    assert read(files, f"{top}/file") == b"".join(bytes([byte]) * len(buffer) for byte in b"abc")


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning", "ignore::ResourceWarning")
def test_an_abandoned_write_leaves_no_thread(files, top):
    def give_up():
        with files.create(f"{top}/raised") as file:
            file.write(LARGE)
            raise KeyError

    before = set(threading.enumerate())
    with pytest.raises(KeyError):
        give_up()
    files.create(f"{top}/dropped").write(LARGE)
    gc.collect()
    for thread in set(threading.enumerate()) - before:
        thread.join(30)
        assert not thread.is_alive()
    write(files, f"{top}/raised", b"again")
    assert read(files, f"{top}/raised") == b"again"


def test_seeks_and_reads_match_a_file_in_memory(files, top):
    write(files, f"{top}/file", LARGE)
    choose, model = random.Random(2), io.BytesIO(LARGE)
    with files.open(f"{top}/file") as file:
        assert file.seekable()
        for _ in range(40):
            seek = choose.choice(
                [(choose.randrange(len(LARGE)), 0), (choose.randrange(200_000), 1), (-choose.randrange(99), 2), (9, 2)]
            )
            assert file.seek(*seek) == model.seek(*seek)
            size = choose.choice([0, 1, 70_000, 3_000_000])
            assert file.read(size) == model.read(size)
            assert file.readline() == model.readline()
            assert file.tell() == model.tell()


def test_splits_give_each_line_once(files, top):
    text = b"".join(b"%d\t%s\n" % (number, b"x" * (number % 300)) for number in range(40_000))
    write(files, f"{top}/text", text)
    chunks = []
    for start in range(0, len(text), 2_500_000):
        with files.open(f"{top}/text") as file:
            chunks += line_chunks(file, "text", start, start + 2_500_000)
    assert b"".join(chunks) == text


def test_gzip(files, top):
    text = LARGE[:1_500_000].hex("\n", 40).encode() + b"\n"
    with files.create(f"{top}/a.gz") as file, pa.CompressedOutputStream(pa.PythonFile(file, "w"), "gzip") as stream:
        stream.write(text)
    with files.open(f"{top}/a.gz") as file:
        with gzip.open(file) as unpacked:
            assert unpacked.read() == text
        file.seek(0)
        assert b"".join(line_chunks(file, "a.gz", 0, 1)) == text


def test_parquet(files, top):
    table = pa.table({"n": range(3000), "bytes": [LARGE[n * 1000 : n * 1000 + 1000] for n in range(3000)]})
    with files.create(f"{top}/table") as file:
        pq.write_table(table, file, row_group_size=1000)
    with files.open(f"{top}/table") as file:
        parquet = pq.ParquetFile(file)
        assert parquet.read_row_group(2) == table.slice(2000)
        assert parquet.read(["n"]) == table.select(["n"])


def test_blocks_cover_a_file_or_are_unknown(files, top):
    write(files, f"{top}/empty", b"")
    assert files.blocks(f"{top}/empty") == []
    write(files, f"{top}/file", LARGE)
    end = 0
    for block in files.blocks(f"{top}/file"):
        assert block.offset == end
        assert block.hosts
        end += block.length
    assert end in (0, len(LARGE))


def test_rename_moves_a_whole_folder(files, top):
    write(files, f"{top}/old/deep/file")
    files.rename(f"{top}/old", f"{top}/new")
    assert names(files, top) == ["new"]
    assert read(files, f"{top}/new/deep/file") == b"x"


@pytest.mark.parametrize("source", ["file", "full"])
def test_rename_refuses_any_target_that_is_there(files, top, source):
    for path in ("file", "full/inside", "to/file", "to/full/kept"):
        write(files, f"{top}/{path}", path.encode())
    files.make_folder(f"{top}/to/empty")
    for target in ("to/file", "to/full", "to/empty", source):
        with pytest.raises(FileExistsError):
            files.rename(f"{top}/{source}", f"{top}/{target}")
    assert names(files, top) == ["file", "full", "to"]
    assert (names(files, f"{top}/to/full"), names(files, f"{top}/to/empty")) == (["kept"], [])
    assert read(files, f"{top}/to/file") == b"to/file"


def test_one_of_many_racing_renames_wins(files, top):
    start = threading.Barrier(8, timeout=60)

    def commit(name):
        files.make_folder(f"{top}/{name}/from-{name}")
        start.wait()
        try:
            files.rename(f"{top}/{name}", f"{top}/output")
        except FileExistsError:
            return None
        return name

    with ThreadPoolExecutor(8) as pool:
        [winner] = filter(None, pool.map(commit, "abcdefgh"))
    assert names(files, f"{top}/output") == [f"from-{winner}"]
    assert len(names(files, top)) == 8


def test_delete(files, top):
    write(files, f"{top}/folder/deep/file")
    write(files, f"{top}/file")
    for path in ("file/below", "folder", "file", "none"):
        files.delete(f"{top}/{path}")
    assert files.entries(top) == []


def test_check_writable_leaves_nothing(files, top):
    files.check_writable(top)
    assert files.entries(top) == []


def test_globs(files, top):
    for path in ("2024/01/a.txt", "2024/02/b.txt", "2025/01/a.txt", "2025/a[1].txt", "note"):
        write(files, f"{top}/{path}")
    for pattern, expected in {
        "*/01/*.txt": ["2024/01/a.txt", "2025/01/a.txt"],
        "202[4]/0?": ["2024/01", "2024/02"],
        "{2024/02,2025/01}/[^b]*": ["2025/01/a.txt"],
        "2025/a\\[1\\].txt": ["2025/a[1].txt"],
        "2025/a[1].txt": ["2025/a[1].txt"],
        "note/*": [],
        "*/12:00/*": [],
    }.items():
        assert [entry.path for entry in matches(files, f"{top}/{pattern}")] == [f"{top}/{path}" for path in expected]
