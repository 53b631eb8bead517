"""PigMix and the examples give the answers of an Apache Pig that runs beside them."""

import tomllib

import pytest

from benchmarks.answers import difference
from benchmarks.pigmix.workload import QUERIES, prepare_sites
from tests.examples.catalog import EXAMPLES
from tools.pig_batch import parameter_options, start_pig

pytestmark = pytest.mark.pig


@pytest.fixture(scope="module")
def pig():
    with start_pig() as batch:
        yield batch


@pytest.fixture(scope="module")
def sites(tmp_path_factory):
    return prepare_sites(tmp_path_factory.mktemp("pigmix"), megabytes=2)


@pytest.mark.parametrize("query", QUERIES, ids=lambda query: query.name)
def test_pigmix(query, sites, pig, run, tmp_path):
    theirs, ours = f"pig/{query.name}", f"pigout/{query.name}"
    reference = pig.run(query.script, sites.local_parameters(theirs))
    assert reference.status == 0, reference.causes()
    assert any(part.stat().st_size for part in sites.output(theirs).rglob("part-*"))

    (tmp_path / "federation.toml").write_text(sites.federation())
    result = run("submit", str(query.script), *parameter_options(sites.federated_parameters(ours)), cwd=tmp_path)

    assert result.status == 0, result.err
    assert difference(sites.output(theirs), sites.output(ours), query.sort_fields) is None


@pytest.mark.parametrize("example", EXAMPLES, ids=str)
def test_example(example, pig, run, tmp_path):
    ours, theirs = example.set_up(tmp_path / "pigout"), example.set_up(tmp_path / "pig")
    reference = pig.run(with_local_paths(theirs / example.script), {})
    assert reference.status == 0, reference.causes()

    result = run("submit", example.script, cwd=ours)

    assert result.status == 0, result.err
    assert example.answer(ours) == example.answer(theirs)


def with_local_paths(script):
    """A copy of the script that names each site's folder in place of the site."""
    text = script.read_text()
    for name, site in tomllib.loads(script.with_name("federation.toml").read_text())["sites"].items():
        for host in (name, *site.get("aliases", ())):
            text = text.replace(f"hdfs://{host}/", f"{script.parent / site['root']}/")
    assert "hdfs://" not in text
    local = script.with_name("local.pig")
    local.write_text(text)
    return local
