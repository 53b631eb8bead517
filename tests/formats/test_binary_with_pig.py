"""Apache Pig reads what the product writes, and the reverse."""

import pytest

from tests.formats.binary_files import LOADERS, PIGGYBANK, STORERS
from tools.pig_batch import start_pig

pytestmark = pytest.mark.pig

SCHEMA = (
    "i:int, l:long, f:float, d:double, y:boolean, s:chararray, r:bytearray, t:(x:int, z:chararray), "
    "b:{p:(k:chararray, n:int)}, one:{(v:int)}"
)
ROWS = ["1\t-9223372036854775808\t0.1\t1e100\ttrue\tgrüße\traw\t(1,a)\t{(x,1),(y,)}\t{(1),(2)}", "\t" * 8 + "{}\t"]
MAP = (", m:[int]", "\t[k#1]")
TIME_AND_BIG = (
    f"{MAP[0]}, w:datetime, g:biginteger, h:bigdecimal",
    f"{MAP[1]}\t1960-01-02T03:04:05.678+02:00\t-129\t1.50",
)
CASES = {
    "bin": (STORERS["bin"], LOADERS["bin"], TIME_AND_BIG),
    "orc": ("OrcStorage('-c SNAPPY')", LOADERS["orc"], TIME_AND_BIG),
    "parquet": (STORERS["parquet"], LOADERS["parquet"], MAP),
    "avro": (STORERS["avro"], LOADERS["avro"], MAP),
    "piggybank": (f"{PIGGYBANK}()", f"{PIGGYBANK}()", ("", "")),
}


@pytest.fixture(scope="module")
def pig():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("APACHE_PIG_FORMATS", "1")
        patch.setenv("PIG_OPTS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC")
        with start_pig() as batch:
            yield batch


@pytest.mark.parametrize("name", CASES)
def test_each_reads_the_files_of_both_alike(name, pig, run, tmp_path):
    def by_pig(script):
        (tmp_path / "script.pig").write_text(script)
        finished = pig.run(tmp_path / "script.pig", {})
        assert finished.status == 0, finished.causes()
        return finished.stdout.decode()

    def by_product(script):
        finished = run("submit", "-e", script, cwd=tmp_path)
        assert finished.status == 0, finished.err
        return finished.out

    storer, loader, (more_fields, more_values) = CASES[name]
    (tmp_path / "in").write_text(f"{ROWS[0]}{more_values}\n{ROWS[1]}\n")
    store = f"a = LOAD '{tmp_path}/in' AS ({SCHEMA}{more_fields}); STORE a INTO '{tmp_path}/%s' USING {storer};"
    load = f"a = LOAD '{tmp_path}/%s' USING {loader}; DESCRIBE a; DUMP a;"
    by_pig(store % "theirs")
    by_product(store % "ours")
    expected = by_pig(load % "theirs")
    assert len(expected.splitlines()) == 1 + len(ROWS)
    assert by_pig(load % "ours") == expected
    assert by_product(load % "theirs") == expected
    assert by_product(load % "ours") == expected
