"""Each hook's example gives the answer of a plain calculation."""

import json
import statistics
from collections import defaultdict
from xml.etree import ElementTree

import pytest

from tests.examples.catalog import Example, read_rows


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = Example("hooks", output="").set_up(tmp_path_factory.mktemp("examples"))
    conf = folder / "federation.toml"
    conf.write_text(conf.read_text().replace("root =", 'split_size = "100KB"\nroot ='))
    return folder


@pytest.fixture(scope="module")
def readings(folder):
    lines = [line.split("\t") for file in folder.glob("data/*/readings.tsv") for line in file.read_text().splitlines()]
    return [(station, int(month), float(celsius), int(wind)) for station, month, celsius, wind in lines]


@pytest.fixture
def submit(run, folder):
    def submit(name):
        result = run("submit", f"{name}.pig", "--report", "report.json", cwd=folder)
        assert result.status == 0, result.err
        return folder / "data/office" / name

    return submit


def grouped(pairs):
    groups = defaultdict(list)
    for key, value in pairs:
        groups[key].append(value)
    return groups.items()


def test_algebraic_sends_only_partial_results(submit, folder, readings):
    answer = {station: float(deviation) for station, deviation in read_rows(submit("algebraic"))}
    temperatures = grouped((station, celsius) for station, _, celsius, _ in readings)
    assert answer == pytest.approx({station: statistics.pstdev(values) for station, values in temperatures})
    assert 0 < json.loads((folder / "report.json").read_text())["wan_bytes"] < 4000


def test_batch(submit, readings):
    answer = {station: float(chill) for station, chill in read_rows(submit("batch"))}
    chills = grouped(
        (station, 13.12 + 0.6215 * celsius - 11.37 * wind**0.16 + 0.3965 * celsius * wind**0.16)
        for station, _, celsius, wind in readings
    )
    assert answer == pytest.approx({station: min(values) for station, values in chills})


def test_loader_reads_each_record_once(submit, readings):
    temperatures = grouped((station, celsius) for station, _, celsius, _ in readings)
    expected = [[station, str(len(values)), str(max(values))] for station, values in temperatures]
    assert sorted(read_rows(submit("loader"))) == sorted(expected)


def test_storer(submit, readings):
    storms = [each for part in submit("storer").glob("part-*.xml") for each in ElementTree.parse(part).iter("storm")]
    answer = [(each.get("station"), each.get("month"), each.get("celsius"), each.get("wind")) for each in storms]
    expected = [tuple(map(str, row)) for row in readings if row[3] > 85 and row[2] < -10]
    assert expected
    assert sorted(answer) == sorted(expected)


def test_partitioner(submit, readings):
    parts = [part.read_text().splitlines() for part in sorted(submit("partitioner").glob("part-*"))]
    strongest = {month: max(winds) for month, winds in grouped((month, wind) for _, month, _, wind in readings)}
    expected = [{f"{month}\t{strongest[month]}" for month in range(first, first + 3)} for first in (1, 4, 7, 10)]
    assert list(map(set, parts)) == expected
