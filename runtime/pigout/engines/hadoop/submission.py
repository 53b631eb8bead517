"""The files and the arguments of one Hadoop-streaming job."""

import posixpath
import re
import shlex
import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

import msgspec
from msgspec.structs import replace

from pigout.engines.environment import TASK_ENVIRONMENT
from pigout.engines.hadoop.bundles import INTERPRETER
from pigout.federation.sites import Hadoop
from pigout_streaming.files.storage import WebHdfs
from pigout_streaming.task.job import Job

_JVM_MB = 320
_PYTHON_MB = 350
"""What a task's process takes beyond its kernel's memory."""
_ONE_CONTAINER_BYTES = 32_000_000


@dataclass(frozen=True)
class JobFolder:
    """A job's own folder in HDFS."""

    path: str

    @property
    def manifests(self) -> str:
        """One small file for each map task, which Hadoop takes for the job's input."""
        return posixpath.join(self.path, "manifests")

    @property
    def results(self) -> str:
        """What Hadoop takes for the job's output, so that it commits the result of one attempt of each task."""
        return posixpath.join(self.path, "results")

    @property
    def failures(self) -> str:
        return posixpath.join(self.path, "failures")

    @property
    def running(self) -> str:
        """Holds the job's id for as long as the job may be alive."""
        return posixpath.join(self.path, "running")


def job_properties(job: Job, name: str, input_bytes: int, chosen: Mapping[str, str]) -> dict[str, str]:
    """Good defaults, then what the site and the script chose, then what the task program depends on."""
    container = str(round(job.memory / 2**20) + _PYTHON_MB + _JVM_MB + 100)
    jvm = f"-Xmx{_JVM_MB}m -XX:TieredStopAtLevel=1"  # The JVM only moves bytes, so starting quickly is what counts.
    defaults = {
        "mapreduce.job.name": name,
        "mapreduce.map.memory.mb": container,
        "mapreduce.reduce.memory.mb": container,
        "mapreduce.map.java.opts": jvm,
        "mapreduce.reduce.java.opts": jvm,
        "mapreduce.task.io.sort.mb": "100",
        "mapreduce.reduce.shuffle.input.buffer.percent": "0.5",
        "mapreduce.job.reduce.slowstart.completedmaps": "0.95",
        # Hadoop judges progress by the input that it has fed, which here says nothing of how far a task has come.
        "mapreduce.map.speculative": "false",
        "mapreduce.reduce.speculative": "false",
        # These three halve the time of a short job.
        "yarn.app.mapreduce.am.scheduler.heartbeat.interval-ms": "100",
        "mapreduce.client.progressmonitor.pollinterval": "100",
        "mapreduce.client.completion.pollinterval": "100",
        # Hadoop sees only the manifests, so it would take every job for a small one.
        "mapreduce.job.ubertask.enable": "false",
    }
    if input_bytes < _ONE_CONTAINER_BYTES and job.reducers <= 1:
        defaults |= {"mapreduce.job.ubertask.enable": "true", "yarn.app.mapreduce.am.resource.mb": container}
    required = {
        "mapreduce.job.reduces": str(job.reducers),
        "mapreduce.input.fileinputformat.split.minsize": str(2**62),
        "mapreduce.output.fileoutputformat.compress": "false",
        "mapreduce.client.output.filter": "FAILED",
        "mapreduce.map.failures.maxpercent": "0",
        "mapreduce.reduce.failures.maxpercent": "0",
        "mapred.partitioner.class": "org.apache.hadoop.mapred.lib.HashPartitioner",
        "stream.map.input": "text",
        "stream.map.output": "rawbytes",
        "stream.reduce.input": "rawbytes",
        "stream.non.zero.exit.is.failure": "true",
    }
    return defaults | dict(chosen) | required


def write_task_files(local: Path, job: Job, hadoop: Hadoop, folder: JobFolder, bundles: Mapping[str, str]) -> None:
    """Fills `local` with what the distributed cache takes to each task's working folder."""
    storage = job.storage
    assert isinstance(storage, WebHdfs)
    # The nodes know their datanodes by name, and have none of the agent's files.
    seen_from_nodes = replace(
        storage,
        token_file=storage.token_file and Path(shutil.copyfile(storage.token_file, local / "token")).name,
        ca_file=storage.ca_file and Path(shutil.copyfile(storage.ca_file, local / "ca.pem")).name,
        datanodes={},
    )
    (local / "job.json").write_bytes(msgspec.json.encode(replace(job, storage=seen_from_nodes)))
    shutil.copyfile(Path(__file__).with_name("launch.sh"), local / "launch.sh")
    settings = {"python": hadoop.python, "wanted": INTERPRETER if hadoop.ship_code else "", "failures": folder.failures}
    exported = TASK_ENVIRONMENT | {"PYTHONPATH": ":".join(bundles)}
    lines = [f"{name}={shlex.quote(value)}" for name, value in (settings | exported).items()]
    (local / "settings.sh").write_text("\n".join([*lines, f"export {' '.join(exported)}\n"]))


def streaming_arguments(
    local: Path, folder: JobFolder, properties: Mapping[str, str], bundles: Mapping[str, str], mapper: str
) -> list[str]:
    """For `mapred streaming`, started in `local`. `mapper` is the argument of launch.sh."""
    arguments = [word for name, value in properties.items() for word in ("-D", f"{name}={value}")]
    arguments += ["-files", ",".join(sorted(path.name for path in local.iterdir()))]
    if bundles:
        arguments += ["-archives", ",".join(f"hdfs://{quote(path)}#{name}" for name, path in bundles.items())]
    arguments += ["-input", re.sub(r"[\\*?\[\]{}]", r"\\\g<0>", folder.manifests), "-output", folder.results]
    return [*arguments, "-lazyOutput", "-mapper", f"sh launch.sh {mapper}", "-reducer", "sh launch.sh reduce"]
