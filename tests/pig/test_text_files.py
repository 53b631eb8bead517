"""Apache Pig reads the text files that are stored here, and the reverse."""

import gzip
import os

import pytest

from tools.pig_batch import parameter_options, start_pig

pytestmark = pytest.mark.pig

PIGGYBANK = "org.apache.pig.piggybank.storage"
SCHEMA = "id:int, s:chararray, d:double, at:datetime, t:(x:long, y:chararray), b:{r:(k:chararray)}, m:map[]"
ROWS = (
    '1\tsaid "é"; left\t1.0E10\t2020-01-02T03:04:05.000+02:00\t(7,x)\t{(grüße),(東京)}\t[zebra#1,ant#2]\n'
    "2\t\t\t\t\t\t\n"
    "3\t🙂 \\\t-0.5\t2021-06-07T00:00:00.000Z\t(8,y)\t{}\t[]\n"
)
CSV = f"{PIGGYBANK}.CSVExcelStorage(';', 'YES_MULTILINE', 'WINDOWS', '{{}}')"


def compressed(codec):
    return f"SET output.compression.enabled true; SET output.compression.codec org.apache.hadoop.io.compress.{codec};"


# Each has what comes before the STORE, the output's name, the storer, and the LOAD's clauses.
CASES = {
    "schema": ("", "out", "PigStorage('|', '-schema')", "USING PigStorage('|')"),
    "thorn": ("", "out", "PigStorage('\\u00FE')", f"USING PigStorage('\\u00FE') AS ({SCHEMA})"),
    "gzip": ("", "out.gz", "PigStorage()", f"AS ({SCHEMA})"),
    "bzip2": ("", "out.bz2", "PigStorage()", f"AS ({SCHEMA})"),
    "deflate": (compressed("DefaultCodec"), "out", "PigStorage()", f"AS ({SCHEMA})"),
    "snappy": (compressed("SnappyCodec"), "out", "PigStorage()", f"AS ({SCHEMA})"),
    "json": ("", "out", "JsonStorage()", "USING JsonLoader()"),
    "csv": ("", "out", CSV.format("WRITE_OUTPUT_HEADER"), f"USING {CSV.format('SKIP_INPUT_HEADER')} AS ({SCHEMA})"),
    "multi": ("", "out", f"{PIGGYBANK}.MultiStorage('out', '0', 'gz')", f"AS ({SCHEMA})"),
}


@pytest.fixture(scope="module")
def pig():
    with start_pig() as batch:
        yield batch


def contents(folder):
    """Each file's data, unless it is packed by a codec that has several ways to pack it."""
    found = {}
    for path in folder.rglob("*"):
        if path.is_file() and path.suffix != ".crc":
            data = None if path.suffix in (".bz2", ".deflate", ".snappy") else path.read_bytes()
            found[os.path.relpath(path, folder)] = gzip.decompress(data) if path.suffix == ".gz" else data
    return found


@pytest.mark.parametrize("case", CASES)
def test_each_reads_what_the_other_stores(case, pig, run, tmp_path):
    settings, name, storer, clauses = CASES[case]
    (tmp_path / "in").write_text(ROWS)
    store, load = tmp_path / "store.pig", tmp_path / "load.pig"
    store.write_text(f"{settings}\nx = LOAD '{tmp_path}/in' AS ({SCHEMA});\nSTORE x INTO '$out' USING {storer};")
    load.write_text(f"x = LOAD '$out' {clauses};\nDESCRIBE x;\nDUMP x;")
    theirs, ours = tmp_path / "pig" / name, tmp_path / "pigout" / name

    def by_pig(script, out):
        result = pig.run(script, {"out": out})
        assert result.status == 0, result.causes()
        return sorted(result.stdout.decode().splitlines())

    def by_pigout(script, out):
        result = run("submit", script, *parameter_options({"out": out}), cwd=tmp_path)
        assert result.status == 0, result.err
        return sorted(result.out.splitlines())

    by_pig(store, theirs)
    by_pigout(store, ours)
    assert contents(ours) == contents(theirs)
    answer = by_pig(load, ours)
    assert len(answer) == 4
    assert by_pigout(load, theirs) == answer
