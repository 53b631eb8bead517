"""A plain WebHDFS client, so that tests can set up and inspect HDFS without the code that they test."""

from pathlib import Path
from typing import IO, Any
from urllib.parse import quote, urlsplit

import requests
from msgspec import Struct


class Hdfs(Struct, frozen=True):
    url: str
    user: str
    datanodes: dict[str, str] = {}
    ca_file: str | None = None

    def call(self, method: str, path: str, op: str, data: bytes | IO[bytes] = b"", **query: Any) -> requests.Response:
        options: dict[str, Any] = {"verify": self.ca_file or True, "timeout": 120, "allow_redirects": False}
        query |= {"op": op, "user.name": self.user}
        answer = requests.request(method, f"{self.url}/webhdfs/v1{quote(path)}", params=query, **options)
        if answer.is_redirect:
            target = urlsplit(answer.headers["Location"])
            host = self.datanodes.get(target.hostname or "", target.hostname)
            answer = requests.request(
                method, target._replace(netloc=f"{host}:{target.port}").geturl(), data=data, **options
            )
        if not answer.ok:
            raise OSError(f"{op} {path}: {answer.text[:500]}")
        return answer

    def write(self, path: str, data: str | bytes | IO[bytes], **options: Any) -> None:
        """`options` are those of WebHDFS's CREATE, such as `blocksize`."""
        self.call("PUT", path, "CREATE", data.encode() if isinstance(data, str) else data, overwrite="true", **options)

    def upload(self, source: Path, path: str, **options: Any) -> None:
        """Copies a local file or folder to `path`."""
        if source.is_dir():
            for child in source.iterdir():
                self.upload(child, f"{path}/{child.name}", **options)
        else:
            with source.open("rb") as file:
                self.write(path, file, **options)

    def read(self, path: str) -> bytes:
        return self.call("GET", path, "OPEN").content

    def everything(self, folder: str) -> list[str]:
        """Every path below the folder, relative to it and in order."""
        paths = []
        for status in self.call("GET", folder, "LISTSTATUS").json()["FileStatuses"]["FileStatus"]:
            paths.append(name := status["pathSuffix"])
            if status["type"] == "DIRECTORY":
                paths += [f"{name}/{path}" for path in self.everything(f"{folder}/{name}")]
        return paths

    def stored(self, folder: str) -> bytes:
        """The parts of a finished output, joined."""
        names = self.everything(folder)
        assert "_SUCCESS" in names, names
        return b"".join(self.read(f"{folder}/{name}") for name in names if name.startswith("part-"))
