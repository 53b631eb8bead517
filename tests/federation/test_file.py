from pathlib import Path

import pytest

from pigout.errors import UsageError
from pigout.federation.file import load_federation
from pigout.federation.location import Location
from pigout.federation.sites import Link
from pigout.units import parse_rate

SITES = '[sites.us]\nroot = "data/us"\naliases = ["us.example.com:8020"]\n[sites.eu]\nroot = "data/eu"\n'
LINK = '[[links]]\nfrom = "eu"\nto = "us"\n'


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "f.toml").write_text(text, encoding)
        return load_federation(tmp_path / "f.toml")

    return load


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_sites_aliases_and_roots(load, tmp_path, encoding):
    federation = load(SITES.replace("\n", "\r\n"), encoding)
    assert federation.sites["eu"].storage.root == str(tmp_path / "data/eu")
    for uri in ("hdfs://us/a/b", "hdfs://US.example.com:8020/a//b/", "hdfs:///a/b", "/a/c/../b", "a/b"):
        assert federation.locate(uri) == Location("us", "/a/b")


def test_a_link_holds_both_ways_unless_the_reverse_is_listed(load):
    one_way = SITES + LINK + 'bandwidth = "80Mbit"\nthrottle = true\n'
    assert load(one_way).link("us", "eu") == Link(10e6, True)
    both = load(one_way + '[[links]]\nfrom = "us"\nto = "eu"\nbandwidth = "1MiB/s"\n')
    assert (both.link("eu", "us"), both.link("us", "eu")) == (Link(10e6, True), Link(2**20, False))


def test_a_hadoop_site(load):
    site = (
        '[sites.us]\nwebhdfs = "http://nn:9870/"\nuser = "ann"\nqueue = "q"\nproperties = { a.b = 1, "c.d" = true }\n'
    )
    federation = load('zookeeper = "zk:2181/pigout"\n' + site)
    us = federation.sites["us"]
    assert (us.agent, us.storage.urls) == ("standing", ("http://nn:9870",))
    assert us.hadoop.properties == {"a.b": "1", "c.d": "true", "mapreduce.job.queuename": "q"}
    assert federation.locate("logs") == Location("us", "/user/ann/logs")


def test_the_environment_names_the_file_before_the_current_folder_does(tmp_path, monkeypatch):
    (tmp_path / "federation.toml").write_text(SITES)
    (tmp_path / "other.toml").write_text('default_site = "eu"\n' + SITES)
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PIGOUT_CONF", raising=False)
    assert load_federation(None).default_site == "us"
    monkeypatch.setenv("PIGOUT_CONF", "other.toml")
    assert load_federation(None).default_site == "eu"


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("", 1, "there is no site"),
        ("[sites.us]\nroot = data\n", 2, "text goes in double quotes"),
        ('[site.us]\nroot = "x"\n', 1, "did you mean `sites`?"),
        (SITES + "slot = 2\n", 6, "did you mean `slots`?"),
        (SITES + 'slots = "2"\n', 6, "must be a whole number"),
        (SITES + "slots = 0\n", 6, "1 or more"),
        (SITES + "[sites.asia]\nslots = 1\n", 6, "a site needs `root`"),
        (SITES + 'aliases = ["us"]\n', 6, "already names site `us`"),
        ('default_site = "ue"\n' + SITES, 1, "there is no site `ue`"),
        (SITES + LINK + '[[links]]\nfrom = "us"\nto = "eur"\n', 11, "did you mean `eu`?"),
        (SITES + LINK + "bandwidth = 10\n", 9, 'like "10MB/s"'),
        (SITES + LINK + 'bandwidth = "0MB/s"\n', 9, "at least one byte"),
        (SITES + LINK + "throttle = true\n", 9, "needs a `bandwidth`"),
        (SITES + 'queue = "q"\n', 6, "means nothing without `webhdfs`"),
        (SITES + 'webhdfs = ["http://nn:9870"]\n', 4, "but not both"),
        ('[sites.us]\nwebhdfs = ["hdfs://nn:8020"]\n', 2, 'like ["http://namenode:9870"]'),
        (SITES + 'agent = "standing"\n', 6, "set `zookeeper`"),
        (SITES + 'ssh = "-oProxyCommand=x"\n', 6, "names the gateway"),
        (SITES + 'ssh = "gate"\n', 5, "must begin with `/`"),
        ('zookeeper = "zk 2181"\n' + SITES, 1, "lists servers"),
        (SITES + LINK + 'via = "sftp"\n', 9, "neither site of this link has `ssh`"),
        (SITES + LINK + 'via = "rely"\n', 9, "did you mean `relay`?"),
        (SITES + LINK + LINK, 9, "listed twice"),
        (SITES + '[[residency]]\nsite = "eu"\n', 6, "`residency` is not supported yet"),
    ],
)
def test_a_wrong_file_is_shown_with_its_fix(load, text, line, words):
    with pytest.raises(UsageError, match=rf"f\.toml:{line}:\d+: .*\n.*\n.*\^") as raised:
        load(text)
    assert words in str(raised.value)


def test_a_rate_that_could_mean_bits_or_bytes_is_refused():
    with pytest.raises(ValueError, match="Mbit"):
        parse_rate("10Mb/s")


@pytest.mark.parametrize("path", sorted(Path(__file__).parents[2].glob("conf/*.toml")), ids=lambda path: path.name)
def test_the_commented_examples_load(path):
    assert load_federation(path).sites


def test_an_empty_root_is_refused(sites):
    sites.write("federation.toml", '[sites.a]\nroot = ""\n')
    finished = sites.command("submit", "ls")
    assert finished.status == 2
    assert "`root` is empty" in finished.err
