"""Follows a namenode's redirects to the datanodes, which carry all of a file's bytes."""

import contextlib
import socket
import time
from collections.abc import Callable, Iterator
from typing import Any
from urllib.parse import SplitResult, quote, urlsplit

from requests import Response

from pigout_streaming.files.storage import WebHdfs
from pigout_streaming.files.webhdfs.answers import BlocksAnswer, Datanode, LocatedBlock
from pigout_streaming.files.webhdfs.failures import NoAnswer, Refusal, WrongName, explain, not_webhdfs
from pigout_streaming.files.webhdfs.namenodes import Namenodes, json_of, normal
from pigout_streaming.files.webhdfs.transport import Transport, is_long

READ_SECONDS = 30
WRITE_SECONDS = 120
"""A datanode may have to replace a dead member of its pipeline before it takes more."""
_RETRY_SECONDS = 10
_TRIES = 5
_PREFIX = "/webhdfs/v1"


class Attempts:
    """The tries at one read or write, and the datanodes that have failed it."""

    def __init__(self, avoided: set[str]) -> None:
        self.avoided = avoided
        self._failures = 0
        self._deadline = 0.0

    def pause_or_raise(self, failure: OSError) -> None:
        self._failures += 1
        if self._failures == 1:
            self._deadline = time.monotonic() + _RETRY_SECONDS
        elif self._failures >= _TRIES or time.monotonic() > self._deadline:
            raise failure from None
        time.sleep(0.1 * (2 ** (self._failures - 1) - 1))


class Datanodes:
    def __init__(self, storage: WebHdfs, transport: Transport, namenodes: Namenodes) -> None:
        self._storage = storage
        self._transport = transport
        self._namenodes = namenodes
        self._addresses = {name.lower(): address for name, address in storage.datanodes.items()}
        self._seen: dict[str, Datanode] = {}
        self._unreachable: set[str] = set()

    def blocks(self, path: str, **extent: Any) -> list[LocatedBlock]:
        # Every Hadoop has this operation; only the newest have GETFILEBLOCKLOCATIONS.
        answer = self._namenodes.ask("GET", "GET_BLOCK_LOCATIONS", path, json_of(BlocksAnswer), **extent)
        blocks = answer.located_blocks.located_blocks
        self._seen.update({node.host_name.lower(): node for block in blocks for node in block.locations})
        return blocks

    def read(self, path: str, offset: int, length: int, attempts: Attempts) -> tuple[SplitResult, Response]:
        """The datanode that answered, and its answer with the body still to come."""
        while True:
            location = self._redirect("GET", "OPEN", path, attempts, offset=offset, length=length)
            try:
                response = self._send("GET", location, path, READ_SECONDS, stream=True)
                if response.status_code == 200 and "octet-stream" in response.headers.get("Content-Type", ""):
                    return location, response
                response.close()
                raise not_webhdfs()
            except NoAnswer as failure:
                self.read_failed(location, path, offset, failure, attempts)

    def read_failed(self, location: SplitResult, path: str, offset: int, failure: NoAnswer, attempts: Attempts) -> None:
        """Returns if the read may be tried again."""
        attempts.pause_or_raise(self._explain(location, path, failure))
        self.blocks(path, offset=offset, length=1)
        attempts.avoided.add(self._name_at_namenode(location))

    def write(self, path: str, body: bytes | Iterator[bytes], untouched: Callable[[], bool], **options: Any) -> None:
        """Tries other datanodes for as long as the body is `untouched`, and so can be sent again."""
        attempts = Attempts(set())
        while True:
            location = self._redirect("PUT", "CREATE", path, attempts, overwrite="true", **options)
            try:
                if is_long(body):
                    self._check_reach(location, path)
                self._put(location, path, body)
                return
            except NoAnswer as failure:
                if not untouched():
                    raise self._explain(location, path, failure) from None
                attempts.pause_or_raise(self._explain(location, path, failure))
                attempts.avoided.add(self._name_at_namenode(location))

    def write_on(self, host: str, path: str, data: bytes) -> None:
        """Any datanode honours a redirect that was meant for another, and keeps the first replica of what it gets."""
        if host not in self._unreachable:
            location = self._redirect("PUT", "CREATE", path, Attempts(set()), overwrite="true", replication=1)
            port = location.port
            if node := self._seen.get(host.lower()):
                port = node.info_secure_port if location.scheme == "https" else node.info_port
            try:
                self._put(location._replace(netloc=_netloc(host, port)), path, data)
                return
            except NoAnswer:
                self._unreachable.add(host)
        self.write(path, data, lambda: True, replication=1)

    def _redirect(self, method: str, operation: str, path: str, attempts: Attempts, **parameters: Any) -> SplitResult:
        if attempts.avoided:
            try:
                avoided = ",".join(sorted(attempts.avoided))
                return self._namenodes.ask(method, operation, path, _location, excludedatanodes=avoided, **parameters)
            except ConnectionError:
                raise
            except OSError:
                # No other datanode will do, so those that failed get another chance.
                attempts.avoided.clear()
        return self._namenodes.ask(method, operation, path, _location, **parameters)

    def _name_at_namenode(self, location: SplitResult) -> str:
        """A namenode redirects to a host name, but excludes only by IP address."""
        host = location.hostname or ""
        if node := self._seen.get(host):
            return f"{node.ip_addr}:{node.xfer_port}"
        if self._address(location) == location.netloc:
            with contextlib.suppress(OSError, UnicodeError):
                return socket.gethostbyname(host)
        return host

    def _check_reach(self, location: SplitResult, path: str) -> None:
        """A long request is slow to give up connecting, so a short one finds out first if the datanode is there."""
        try:
            # Closed unread, the connection is not used again: the datanode drops it, though it says `keep-alive`.
            self._request("OPTIONS", location, path, _RETRY_SECONDS, stream=True).close()
        except Refusal:
            pass
        except NoAnswer as failure:
            # A gateway in front of HDFS may well not know this request.
            if not failure.lasting or not failure.sent:
                raise

    def _put(self, location: SplitResult, path: str, body: bytes | Iterator[bytes]) -> None:
        if self._send("PUT", location, path, WRITE_SECONDS, data=body).status_code != 201:
            raise not_webhdfs()

    def _send(self, method: str, location: SplitResult, path: str, seconds: float, **options: Any) -> Response:
        try:
            return self._request(method, location, path, seconds, **options)
        except Refusal as refusal:
            if refusal.is_passing and not refusal.is_safe_mode:
                raise NoAnswer("finds no active namenode", "try again when one is active") from None
            raise explain(refusal, path, self._storage) from None

    def _request(self, method: str, location: SplitResult, path: str, seconds: float, **options: Any) -> Response:
        address = self._address(location)
        # A namenode does not escape every character of the path that it redirects to.
        escaped = location.path.partition(_PREFIX)[0] + _PREFIX + quote(normal(path))
        url = location._replace(netloc=address, path=escaped).geturl()
        if address != location.netloc:
            # A certificate may be for the datanode's own name, or for the one that the user gave it.
            with contextlib.suppress(WrongName):
                return self._transport.send(method, url, seconds, location.netloc, **options)
        return self._transport.send(method, url, seconds, **options)

    def _address(self, location: SplitResult) -> str:
        address = self._addresses.get(location.netloc.lower()) or self._addresses.get(location.hostname or "")
        if address is None:
            return location.netloc
        has_port = ":" in address.rpartition("]")[2]
        return address if has_port or location.port is None else f"{address}:{location.port}"

    def _explain(self, location: SplitResult, path: str, failure: NoAnswer) -> OSError:
        name, address = location.netloc, self._address(location)
        if address == name:
            remedy = f'if it has another address from here, give the site `datanodes = {{ "{name}" = "HOST:PORT" }}`'
        else:
            remedy = "check that the site's `datanodes` has its web address"
        if failure.sent and not failure.lasting:
            remedy = f"see that datanode's log and `hdfs fsck`, or {remedy}"
        where = name if address == name else f"{name} (at {address})"
        return ConnectionError(f"the datanode {where}, needed for `{path}`, {failure}; {failure.remedy or remedy}")


def _netloc(host: str, port: int | None) -> str:
    return (f"[{host}]" if ":" in host else host) + (f":{port}" if port else "")


def _location(response: Response) -> SplitResult:
    # The path may hold a bare `?` or `#`, so the query is found from the right.
    start, _, query = response.headers.get("Location", "").rpartition("?")
    if response.status_code != 307 or _PREFIX not in start:
        raise not_webhdfs()
    return urlsplit(start.partition(_PREFIX)[0] + _PREFIX)._replace(query=query)
