"""The task program as a filter between pipes, with this test in the place of Hadoop."""

import ctypes
import io
import json
import os
import struct
import subprocess
import sys
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pigout_streaming.task import wire


def hadoop_partition(key, reducers):
    value = 1
    for (byte,) in struct.iter_unpack("b", key):
        value = ctypes.c_int32(31 * value + byte).value
    return (value & 0x7FFFFFFF) % reducers


@given(st.integers(0, 300), st.integers(0, 2**32 - 1), st.integers(0, 2**32 - 1), st.integers(1, 5000), st.data())
def test_hadoops_partitioner_sends_a_key_to_the_chosen_reducer(channel, task, sequence, reducers, data):
    reducer = data.draw(st.integers(0, reducers - 1))
    key = wire.make_key(channel, task, sequence, reducer, reducers)
    assert hadoop_partition(key, reducers) == wire.reducer_of(key, reducers) == reducer
    assert wire.channel_of(key) == channel


@pytest.mark.parametrize("length", range(1, 13))
def test_a_record_cut_short_is_an_error(length):
    with pytest.raises(EOFError):
        list(wire.read_records(io.BytesIO(b"\0\0\0\2ab\0\0\0\3xyz"[:length])))


def test_mappers_and_reducers_over_pipes(sites):
    words = [f"w{i * i % 37}" for i in range(500)]
    text = "".join(f"{word}\n" for word in words)
    sites.write("a/in", text)
    script = "w = LOAD 'in' AS (w); STORE (FOREACH (GROUP w BY w) GENERATE group, COUNT(w)) INTO 'out';"
    (stage,) = json.loads(sites.command("explain", script, "--json").out)["stages"]
    storage = {"kind": "LocalFolder", "root": str(sites.folder / "a")}
    sites.write(
        "job.json", json.dumps({"stage": stage["spec"], "storage": storage, "memory": 10**8, "default_reducers": 3})
    )

    def task(phase, number, given):
        command = [sys.executable, "-m", "pigout_streaming", phase, "job.json"]
        env = os.environ | {"mapreduce_task_attempt_id": f"{phase}{number}", "mapreduce_task_partition": str(number)}
        env["mapreduce_task_output_dir"] = "hdfs://namenode:8020/results"
        return subprocess.run(
            command, input=given, cwd=sites.folder, env=env, stdout=subprocess.PIPE, check=True
        ).stdout

    records = []
    for number, (start, end) in enumerate([(0, 701), (701, len(text))]):
        work = {"number": number, "mapper": 0, "splits": [{"path": "/in", "start": start, "end": end}]}
        records += wire.read_records(io.BytesIO(task("map", number, json.dumps(work).encode() + b"\n")))
    outputs = []
    for number in range(3):
        share = [
            field for key, value in sorted(records) if hadoop_partition(key, 3) == number for field in (key, value)
        ]
        task("reduce", number, b"".join(struct.pack(">I", len(field)) + field for field in share))
        (part,) = json.loads((sites.folder / f"a/results/reduce-{number}.json").read_text())["parts"]
        outputs.append((sites.folder / "a" / part["private_path"][1:]).read_text().splitlines())
    assert all(outputs)
    assert sorted(line for lines in outputs for line in lines) == sorted(f"{w}\t{n}" for w, n in Counter(words).items())
