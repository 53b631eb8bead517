from msgspec import Struct


class Location(Struct, frozen=True):
    """An absolute, normalised path within one site's storage. An input's path may be a glob."""

    site: str
    path: str

    def __str__(self) -> str:
        return f"hdfs://{self.site}{self.path}"
