from msgspec import Struct

HERE = ""
"""In the place of a site's name: the machine that the command runs on."""


class Location(Struct, frozen=True):
    """An absolute, normalised path within one site's storage. An input's path may be a glob."""

    site: str
    path: str

    def __str__(self) -> str:
        return f"hdfs://{self.site}{self.path}"
