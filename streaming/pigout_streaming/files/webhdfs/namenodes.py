"""Puts each request to whichever namenode is active."""

import posixpath
import time
from collections.abc import Callable
from typing import Any, TypeVar

import hdfs.client
import msgspec
from requests import Response

from pigout_streaming.files.storage import WebHdfs
from pigout_streaming.files.webhdfs.failures import BadName, NoAnswer, Refusal, explain, not_webhdfs
from pigout_streaming.files.webhdfs.transport import Transport

T = TypeVar("T")

_FAILOVER_SECONDS = 15
"""How long a request waits for some namenode to become active."""
_ANSWER_SECONDS = 30
"""For a namenode that is known to work. It may pause that long to collect garbage."""
_ADDRESS_REMEDY = (
    "check that HDFS is running, and that the site's `webhdfs` has the namenode's web address "
    "(usually port 9870, or 9871 with `https://`), not its RPC port"
)


def normal(path: str) -> str:
    try:
        path.encode()
    except UnicodeError:
        raise BadName(f"{path!a} is not a name that HDFS allows; spell it in UTF-8") from None
    return posixpath.normpath(f"/{path.lstrip('/')}")


def json_of(shape: type[T]) -> Callable[[Response], T]:
    def read(response: Response) -> T:
        try:
            return msgspec.json.decode(response.content, type=shape)
        except msgspec.DecodeError:
            raise not_webhdfs() from None

    return read


def nothing(response: Response) -> None:
    if response.status_code != 200 or "html" in response.headers.get("Content-Type", ""):
        raise not_webhdfs()


class _Client(hdfs.client.Client):  # type: ignore[misc]
    """For one namenode. The package's own failover neither waits for an election nor tells its failures apart."""

    def __init__(self, url: str, transport: Transport) -> None:
        super().__init__(url)
        self._transport = transport

    def ask(self, method: str, operation: str, path: str, seconds: float, parameters: dict[str, Any]) -> Response:
        endpoint = hdfs.client._Request(method, seconds=seconds).to_method(operation)
        response: Response = endpoint(self, path, **parameters, **self._transport.identity())
        return response

    def resolve(self, hdfs_path: str) -> str:
        """The package would take `#LATEST` for an instruction, not for a name."""
        return normal(hdfs_path)

    def _request(self, method: str, url: str, **options: Any) -> Response:
        return self._transport.send(method, url, **options)


class Namenodes:
    def __init__(self, storage: WebHdfs, transport: Transport) -> None:
        self._storage = storage
        self._clients = [_Client(url, transport) for url in storage.urls]
        self._active: _Client | None = None

    def ask(
        self,
        method: str,
        operation: str,
        path: str,
        read: Callable[[Response], T],
        on_doubt: Callable[[], None] = lambda: None,
        **parameters: Any,
    ) -> T:
        """`on_doubt` is called when an answer is lost, so that the request may take effect more than once."""
        deadline = time.monotonic() + _FAILOVER_SECONDS
        pause = 0.1
        failures: dict[_Client, NoAnswer | Refusal] = {}
        while True:
            for client in sorted(self._clients, key=lambda client: client is not self._active):
                if client in failures and time.monotonic() > deadline:
                    continue
                try:
                    answer = read(client.ask(method, operation, path, self._seconds(client, deadline), parameters))
                except NoAnswer as failure:
                    failures[client] = failure
                    if failure.sent:
                        on_doubt()
                except Refusal as refusal:
                    if not refusal.is_passing:
                        self._active = client
                        raise explain(refusal, path, self._storage) from None
                    failures[client] = refusal
                else:
                    self._active = client
                    return answer
            if time.monotonic() + pause > deadline or not self._worth_waiting(list(failures.values()), pause):
                raise self._none_active(failures, path)
            time.sleep(pause)
            pause = min(2 * pause, 1)

    def _seconds(self, client: _Client, deadline: float) -> float:
        if client is self._active:
            return _ANSWER_SECONDS
        return max(3, min(_FAILOVER_SECONDS / len(self._clients), deadline - time.monotonic()))

    def _worth_waiting(self, failures: list[NoAnswer | Refusal], pause: float) -> bool:
        """Addresses that have never answered are more likely wrong than restarting, so they get a second or so."""
        if any(isinstance(failure, Refusal) for failure in failures):
            return True
        if all(isinstance(failure, NoAnswer) and failure.lasting for failure in failures):
            return False
        return self._active is not None or pause < 0.5

    def _none_active(self, failures: dict[_Client, NoAnswer | Refusal], path: str) -> OSError:
        states, remedies = [], []
        for client in self._clients:
            match failures[client]:
                case NoAnswer() as failure:
                    states.append(f"{client.url} {failure}")
                    remedies.append(failure.remedy)
                case Refusal(is_safe_mode=True) as refusal:
                    return explain(refusal, path, self._storage)
                case Refusal(is_standby=True):
                    states.append(f"{client.url} is on standby")
                    remedies.append(
                        "list every namenode in the site's `webhdfs`, and see `hdfs haadmin -getAllServiceState`"
                    )
                case Refusal():
                    states.append(f"{client.url} is starting or is too busy")
                    remedies.append("try again when it is ready")
        remedy = next(filter(None, remedies), _ADDRESS_REMEDY)
        if len(states) == 1:
            return ConnectionError(f"the namenode at {states[0]}; {remedy}")
        return ConnectionError(f"no namenode is active: {', and '.join(states)}; {remedy}")
