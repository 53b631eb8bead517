"""What `doctor` learns about a site from where its agent runs."""

from collections.abc import Iterator

from pigout.agent.messages import Check
from pigout.federation.sites import Site
from pigout_streaming.files.interface import FileSystem


def check_site(site: Site, files: FileSystem) -> Iterator[Check]:
    yield Check("storage", files.status("/") is not None, "its root")
