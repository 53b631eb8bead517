"""Users' code, typed files and file commands on real Hadoop."""

import io
import json
from collections import Counter

import fastavro
import pyarrow as pa
import pyarrow.orc
import pyarrow.parquet
import pytest

from benchmarks.pigmix.on_hadoop import FORCE_YARN

pytestmark = pytest.mark.cluster

VISITS = [{"page": f"p{n % 3}", "millis": 1_700_000_000_000 + n * 3_600_000} for n in range(50)]
SCHEMA = {
    "type": "record",
    "name": "Visit",
    "fields": [{"name": "page", "type": "string"}, {"name": "millis", "type": "long"}],
}


def visits_as_avro():
    file = io.BytesIO()
    fastavro.writer(file, SCHEMA, VISITS, codec="snappy")
    return file.getvalue()


def test_users_code_and_typed_files_on_nodes_that_have_only_python(cluster, run, tmp_path):
    us = cluster.us
    us.hdfs.write(f"{us.folder}/visits.avro", visits_as_avro())
    (tmp_path / "federation.toml").write_text(cluster.federation(us=FORCE_YARN))
    (tmp_path / "marks.py").write_text("MARK = '!'\n")
    (tmp_path / "f.py").write_text(
        "import marks\n@outputSchema('s:chararray')\ndef loud(s):\n    print 'not data'\n    return s + marks.MARK\n"
    )
    (tmp_path / "upper.sh").write_text("#!/bin/sh\ntr a-z A-Z\n")
    script = f"""REGISTER 'f.py' USING jython AS f;
    DEFINE upper `upper.sh` SHIP('upper.sh');
    visits = LOAD '{us.uri("visits.avro")}' USING AvroStorage();
    marked = FOREACH visits GENERATE f.loud(page), ToString(ToDate('2024-07-01', 'yyyy-MM-dd', 'Europe/Oslo'), 'Z');
    piped = STREAM marked THROUGH upper AS (page:chararray, zone:chararray);
    counts = FOREACH (GROUP piped BY (page, zone)) GENERATE FLATTEN(group) AS (page, zone), COUNT(piped) AS n;
    STORE counts INTO '{us.uri("out")}' USING OrcStorage();"""

    finished = run("submit", "-e", script, "--report", "report.json", cwd=tmp_path)

    assert finished.status == 0, finished.err
    assert {stage["engine"] for stage in json.loads((tmp_path / "report.json").read_text())["stages"]} == {"hadoop"}
    (part,) = (name for name in us.hdfs.everything(f"{us.folder}/out") if name.startswith("part-"))
    stored = pa.orc.read_table(pa.BufferReader(us.hdfs.read(f"{us.folder}/out/{part}"))).to_pylist()
    expected = Counter(f"{visit['page'].upper()}!" for visit in VISITS)
    assert sorted(tuple(row.values()) for row in stored) == sorted((page, "+0200", n) for page, n in expected.items())


@pytest.mark.parametrize("agent", ["local", "standing", "ssh"])
def test_batches_and_file_commands_across_clusters(cluster, run, tmp_path, agent):
    us, eu = cluster.us, cluster.eu
    eu.hdfs.write(f"{eu.folder}/visits.avro", visits_as_avro())
    us.hdfs.write(f"{us.folder}/typed/stale", "old")
    for site in cluster.sites.values() if agent == "standing" else ():
        site.start_agent(cluster.federation(inside=True))
    (tmp_path / "federation.toml").write_text(cluster.federation(agent))
    script = f"""rmf {us.uri("typed")};
    visits = LOAD '{eu.uri("visits.avro")}' USING AvroStorage();
    STORE visits INTO '{us.uri("typed")}' USING ParquetStorer();
    again = LOAD '{us.uri("typed")}' USING ParquetLoader();
    ranked = RANK again BY millis DESC;
    latest = FILTER ranked BY $0 <= 2;
    STORE latest INTO '{us.uri("top")}' USING PigStorage(',', '-schema');
    cp {us.uri("top")} {eu.uri("copy")};
    mv {eu.uri("copy")} {eu.uri("moved")};
    pages = FOREACH (LOAD '{eu.uri("moved")}' USING PigStorage(',')) GENERATE rank_again, page;
    DUMP pages;"""

    finished = run("submit", "-e", script, cwd=tmp_path)

    assert finished.out == "(1,p1)\n(2,p0)\n", finished.err
    parts = [name for name in us.hdfs.everything(f"{us.folder}/typed") if name != "_SUCCESS"]
    tables = [pa.parquet.read_table(pa.BufferReader(us.hdfs.read(f"{us.folder}/typed/{name}"))) for name in parts]
    assert pa.concat_tables(tables).to_pylist() == VISITS
    assert {name.partition("/")[0] for name in eu.hdfs.everything(eu.folder)} == {"visits.avro", "moved"}
