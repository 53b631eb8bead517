from hypothesis import given
from hypothesis import strategies as st

from pigout.cancellation import Cancellation
from pigout.storage.locality import local_map_work
from pigout_streaming.files.interface import Block, Entry

BLOCK = 100


class Replicas:
    """Only what the namenode would say of each file's blocks."""

    def __init__(self, hosts_by_file):
        self.hosts = {f"/{index}": blocks for index, blocks in enumerate(hosts_by_file)}
        self.entries = [Entry(path, False, BLOCK * len(blocks)) for path, blocks in self.hosts.items()]

    def blocks(self, path):
        return [Block(BLOCK * index, BLOCK, tuple(hosts)) for index, hosts in enumerate(self.hosts[path])]


files = st.lists(
    st.lists(st.lists(st.sampled_from("abcd"), min_size=1, max_size=3, unique=True), max_size=6), max_size=6
)


def bytes_of(placed):
    return [
        (each.host, split.path, at)
        for each in placed
        for split in each.work.splits
        for at in range(split.start, split.end)
    ]


@given(files.map(Replicas), st.sampled_from([50, 100, 200, 400]))
def test_every_byte_is_read_once_on_a_host_that_has_it(replicas, split_size):
    read = bytes_of(local_map_work(replicas, [(replicas.entries, False)], split_size, Cancellation()))
    assert sorted(each[1:] for each in read) == [(e.path, at) for e in replicas.entries for at in range(e.size)]
    assert all(host in replicas.hosts[path][at // BLOCK] for host, path, at in read)


@given(files.map(Replicas))
def test_a_sorted_dataset_keeps_its_order(replicas):
    read = bytes_of(local_map_work(replicas, [(replicas.entries, True)], 200, Cancellation()))
    assert [each[1:] for each in read] == [(e.path, at) for e in replicas.entries for at in range(e.size)]


def test_small_files_on_many_hosts_share_one_task():
    replicas = Replicas([[[f"host{index}"]] for index in range(50)])
    assert len(local_map_work(replicas, [(replicas.entries, False)], 10_000, Cancellation())) == 1
