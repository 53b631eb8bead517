"""Where the servers' parts are."""

import functools
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DOCKER = ROOT / "docker"
PIG = ROOT / "tools" / "apache-pig" / "pig"


@functools.cache
def jars() -> Path:
    """The folder of Hadoop's jars, which Maven fills the first time."""
    environment = os.environ | {"HADOOP_CONF_DIR": ""}
    pattern = subprocess.check_output([PIG, "--classpath"], env=environment, text=True, timeout=1200)
    return Path(pattern.strip()).parent
