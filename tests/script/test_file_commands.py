import gzip

import pytest

from pigout.agent.agent import Agent
from pigout.agent.messages import Reply, Request
from pigout.remote.protocol import pack, unpack

TREE = {"d/x": b"1\n", "d/.hidden": b"h\n", "d/sub/y z": b"2\n"}


@pytest.fixture(autouse=True)
def tree(sites):
    for path, data in TREE.items():
        sites.write(f"a/{path}", data)
    (sites.folder / "a/d/empty").mkdir()


def files(folder):
    return {str(path.relative_to(folder)): path.is_dir() or path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize("site", ["a", "b"])
@pytest.mark.parametrize("command", ["cp", "fs -cp", "mv", "fs -mv"])
def test_a_folder_arrives_whole(sites, site, command):
    before = files(sites.folder / "a/d")
    report = sites.submit(f"{command} d hdfs://{site}/new/e")
    assert files(sites.folder / site / "new/e") == before
    assert (sites.folder / "a/d").exists() == ("cp" in command)
    assert (report["wan_bytes"] >= 6) == (site == "b")
    assert not [path for path in sites.everything() if ".pigout" in path]


def test_globs_go_into_a_folder_and_only_a_forced_copy_replaces(sites):
    sites.write("b/to/x", "old\n")
    finished = sites.command("submit", "fs -cp d/{sub,x} hdfs://b/to")
    assert (finished.status, files(sites.folder / "b")) == (1, {"to": True, "to/x": b"old\n"})
    sites.submit("fs -cp -f d/{sub,x} hdfs://b/to")
    assert files(sites.folder / "b/to") == {"x": b"1\n", "sub": True, "sub/y z": b"2\n"}


def test_to_and_from_this_machine(sites):
    sites.submit("copyToLocal d here/d\nfs -put here/d hdfs://b/\nfs -getmerge -nl d/x d/sub all; fs -get d/x")
    assert files(sites.folder / "b/d") == files(sites.folder / "here/d") == files(sites.folder / "a/d")
    assert (sites.folder / "all").read_bytes() == b"1\n\n2\n\n"
    assert (sites.folder / "x").read_bytes() == b"1\n"
    assert not list(sites.folder.rglob(".pigout*"))


def test_making_and_removing(sites):
    sites.submit("mkdir m/n; fs -touchz m/flag; fs -rm -r -f d/s* absent; rm d/x; fs -rmdir d/empty; rmf absent")
    assert sites.everything() == ["a/d", "a/d/.hidden", "a/m", "a/m/flag", "a/m/n"]


def test_rmf_takes_no_glob_as_in_pig(sites):
    (warning,) = sites.submit("rmf d*")["warnings"]
    assert "fs -rm -r -f" in warning["message"]
    assert (sites.folder / "a/d").exists()


@pytest.mark.parametrize("path", ["/{,d}", "d/up/a"])
def test_the_root_is_kept_by_any_name(sites, path):
    (sites.folder / "a/d/up").symlink_to(sites.folder)
    finished = sites.command("submit", f"fs -rm -r {path}")
    assert "the root of a site" in finished.err
    assert (sites.folder / "a/d/x").exists()


@pytest.mark.parametrize(
    ("script", "lines"),
    [
        ("cd d/sub; pwd; ls", ["hdfs://a/d/sub", "hdfs://a/d/sub/y z<r 1>\t2"]),
        ("ls", ["hdfs://a/d\t<dir>"]),
        ("cat d 'd/sub/y z'", ["h", "1", "2"]),
        ("fs -text hdfs://b/*.gz", ["3"]),
        ("fs -ls -C -R d/s*; fs -ls d/empty", ["hdfs://a/d/sub/y z"]),
        ("fs -du -s d; fs -du d/sub", ["6  6  hdfs://a/d", "2  2  hdfs://a/d/sub/y z"]),
        ("fs -count d", [f"{3:12} {3:12} {6:18} hdfs://a/d"]),
    ],
)
def test_what_commands_print(sites, script, lines):
    sites.write("b/z.gz", gzip.compress(b"3\n"))
    assert sites.command("submit", script).out.splitlines() == lines


def test_requests_and_replies_cross_a_link(sites, monkeypatch):
    handle = Agent.handle

    def as_if_remote(agent, request, on_progress):
        return unpack(pack(handle(agent, unpack(pack(request), Request, "it"), on_progress)), Reply, "it")

    monkeypatch.setattr(Agent, "handle", as_if_remote)
    sites.submit("mkdir hdfs://b/m; mv d hdfs://b/m; mv hdfs://b/m/d/x hdfs://b/x; rmf hdfs://b/m")
    assert sites.everything() == ["b/x"]


@pytest.mark.parametrize("command", ["fs -cp -f d/x new/", "fs -mv d new/", "fs -put a/d/x new/"])
def test_a_target_with_a_last_slash_must_be_a_folder(sites, command):
    assert "there is no folder `/new`" in sites.command("submit", command).err
    sites.submit(f"mkdir new; {command}")


def test_a_link_that_leads_nowhere_can_be_removed(sites):
    (sites.folder / "a/latest").symlink_to("gone")
    sites.submit("rmf latest; a = LOAD 'd/x'; STORE a INTO 'latest';")
    assert sites.lines("a/latest") == ["1"]


def test_a_folder_is_merged_into_a_new_file_within_it_once(sites):
    sites.submit("fs -getmerge d/sub a/d/sub/all")
    assert sites.command("submit", "fs -getmerge d/sub a/d/sub/all").status == 2
    assert (sites.folder / "a/d/sub/all").read_bytes() == b"2\n"
