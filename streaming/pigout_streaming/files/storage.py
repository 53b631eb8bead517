"""Where a site's files are, as plain data."""

from typing import TypeAlias

from msgspec import Struct


class LocalFolder(Struct, frozen=True, tag=True, tag_field="kind"):
    root: str


class WebHdfs(Struct, frozen=True, tag=True, tag_field="kind"):
    urls: tuple[str, ...]
    """One for each namenode."""
    user: str
    token_file: str | None = None
    """Holds a delegation token, which is then sent in the place of the user's name."""
    ca_file: str | None = None
    """The certificates to trust for HTTPS."""
    datanodes: dict[str, str] = {}
    """Where to connect for a datanode that calls itself `host` or `host:port`."""


Storage: TypeAlias = LocalFolder | WebHdfs
