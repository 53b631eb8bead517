import pytest

from pigout.errors import RunError
from pigout.federation.sites import Gateway, Hadoop, Link, Site
from pigout.transfer.batches import STREAMS, in_batches
from pigout.transfer.messages import Part
from pigout.transfer.routes import choose_route
from pigout.transfer.spools import checked_spool
from pigout_streaming.files.storage import LocalFolder


def site(name, kind):
    agent, *words = kind.split()
    gateway = Gateway("gate") if agent == "ssh" or "gateway" in words else None
    return Site(name, LocalFolder("/"), "/", Hadoop() if "hdfs" in words else None, agent, gateway)


@pytest.mark.parametrize(
    ("source", "target", "via", "expected"),
    [
        ("local", "local gateway", "auto", "a direct copy"),
        ("standing hdfs", "standing hdfs", "auto", "WebHDFS, pushed by `a`"),
        ("standing hdfs", "local", "auto", "WebHDFS, pulled by `b`"),
        ("standing", "local", "auto", "a relay through the coordinator"),
        ("standing gateway", "standing", "auto", "SFTP, pulled by `b`"),
        ("ssh hdfs", "standing hdfs", "auto", "a relay through the coordinator"),
        ("ssh hdfs", "local hdfs", "auto", "SFTP through a spool, pulled by `b`"),
        ("ssh hdfs", "ssh hdfs", "webhdfs", "WebHDFS, pushed by `a`"),
        ("ssh", "ssh", "sftp", "SFTP, pushed by `a`"),
        ("ssh", "ssh hdfs", "sftp", "SFTP, pulled by `b`"),
        ("ssh hdfs", "local gateway", "sftp", "SFTP through a spool, pulled by `b`"),
    ],
)
def test_the_route(source, target, via, expected):
    assert choose_route(site("a", source), site("b", target), Link(via=via)).description == expected


@pytest.mark.parametrize("sizes", [[10] * 4, [0] * 999, [5_000_000] * 300, [10**9, 7, 10**9, 10**9, 10**9]])
def test_batches_fill_every_stream_and_bound_a_spool(sizes):
    parts = [Part(f"part-{number}", size) for number, size in enumerate(sizes)]
    batches = in_batches(parts)
    assert sorted(part.name for batch in batches for part in batch) == sorted(part.name for part in parts)
    assert len(batches) >= STREAMS
    assert all(len(batch) == 1 or sum(part.size for part in batch) <= 64_000_000 for batch in batches)


def test_a_message_cannot_name_another_folder_as_the_spool(tmp_path):
    with pytest.raises(RunError, match="not a spool folder"):
        checked_spool("a", "run", str(tmp_path))
