"""What the other tests take for granted about the servers."""

import os
import subprocess

import pytest

from tools.cluster.checkout import DOCKER

pytestmark = pytest.mark.cluster


def test_the_user_is_no_superuser(cluster):
    for site in cluster.sites.values():
        site.hdfs.write(f"{site.folder}/greeting", site.name)
        assert site.hdfs.read(f"{site.folder}/greeting") == site.name.encode()
        with pytest.raises(OSError, match="Permission denied"):
            site.hdfs.write("/greeting", "")


def test_a_stock_streaming_job_runs_on_nodes_that_lack_the_product(cluster, tmp_path):
    site = cluster.eu
    site.hdfs.write(f"{site.folder}/in", "line\n")
    (script := tmp_path / "look.py").write_text(
        "import importlib.util, sys\n"
        "sys.stdin.read()\n"
        "print([name for name in ('pigout_streaming', 'duckdb') if importlib.util.find_spec(name)])\n"
    )
    options = ["-Dmapreduce.job.queuename=reports", "-Dmapreduce.job.maps=1", "-Dmapreduce.job.reduces=0"]
    job = ["-input", f"{site.folder}/in", "-output", f"{site.folder}/out", "-mapper", "python3 look.py"]
    command = [DOCKER / "bin" / "mapred", "streaming", *options, "-files", script, *job]
    subprocess.run(command, env=os.environ | site.client_environment(), check=True, timeout=300)
    assert site.hdfs.stored(f"{site.folder}/out") == b"[]\t\n"


def test_a_gateway_has_hadoop_and_the_product(cluster):
    site = cluster.us
    site.run("hadoop", "fs", "-put", "-", f"{site.folder}/greeting", stdin="hello")
    assert site.hdfs.read(f"{site.folder}/greeting") == b"hello"
    assert "submit" in site.run(site.gateway.command, "--help").stdout
