"""Private folders on a gateway, through which parts pass between SFTP and HDFS."""

import hashlib
import os
import posixpath
import shutil
import tempfile
from pathlib import Path

from pigout.errors import RunError


def make_spool(site: str, run: str) -> str:
    try:
        return tempfile.mkdtemp(prefix=_prefix(site, run))
    except OSError as error:
        raise RunError(f"cannot make a spool folder: {error}; set TMPDIR for its agent") from error


def checked_spool(site: str, run: str, folder: str | None) -> str:
    """A message can name no other folder on the gateway."""
    if folder is None or not posixpath.basename(folder).startswith(_prefix(site, run)):
        raise RunError(f"`{folder}` is not a spool folder of run {run}")
    return folder


def remove_spools(site: str, run: str) -> None:
    """Finds them by name, as the agent that made them may have died."""
    for folder in Path(tempfile.gettempdir()).glob(f"{_prefix(site, run)}*"):
        if not folder.is_symlink() and folder.stat().st_uid == os.getuid():
            shutil.rmtree(folder)


def _prefix(site: str, run: str) -> str:
    """A digest, so that no name can act as a path or a pattern."""
    return f"pigout-spool-{hashlib.sha256(f'{site}/{run}'.encode()).hexdigest()[:16]}-"
