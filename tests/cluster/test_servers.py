"""What the other tests take for granted about the servers."""

import pytest

pytestmark = pytest.mark.cluster


def test_the_user_is_no_superuser(cluster):
    for site in cluster.sites.values():
        site.hdfs.write(f"{site.folder}/greeting", site.name)
        assert site.hdfs.read(f"{site.folder}/greeting") == site.name.encode()
        with pytest.raises(OSError, match="Permission denied"):
            site.hdfs.write("/greeting", "")


def test_a_stock_streaming_job_runs_on_nodes_that_lack_the_product(cluster):
    site = cluster.eu
    site.hdfs.write(f"{site.folder}/in", "line\n")
    script = f"{site.new_gateway_folder()}/look.py"
    site.gateway.write(
        script,
        "import importlib.util, sys\n"
        "sys.stdin.read()\n"
        "print([name for name in ('pigout_streaming', 'duckdb') if importlib.util.find_spec(name)])\n",
    )
    options = ["-D", "mapreduce.job.queuename=reports", "-D", "mapreduce.job.maps=1", "-files", script]
    job = ["-input", f"{site.folder}/in", "-output", f"{site.folder}/out", "-mapper", "python3 look.py"]
    site.run("mapred", "streaming", *options, *job, "-reducer", "cat")
    assert site.hdfs.stored(f"{site.folder}/out") == b"[]\t\n"
