"""A ZooKeeper session that outlives dropped links and its own expiry.

Its users say which ephemeral znodes should exist, and which znodes they follow. Its threads make that so, and after
every reconnection make it so again. Each step may be repeated, so it never matters whether a lost call worked.
"""

import contextlib
import logging
import threading
import time
import uuid
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

from kazoo import exceptions
from kazoo.client import KazooClient, KazooState
from kazoo.handlers.threading import KazooTimeoutError
from kazoo.retry import KazooRetry

from pigout.remote.protocol import LinkError, Timing

_DEFAULT_ROOT = "pigout"
_CLOSING_SECONDS = 2
_PAUSE_SECONDS = 0.2
_THREADS = 8
"""So that the round trips for different znodes overlap, ZooKeeper being far from most sites."""
_PASSING = (
    exceptions.ConnectionLoss,
    exceptions.SessionExpiredError,
    exceptions.SessionMovedError,
    exceptions.OperationTimeoutError,
    exceptions.NodeExistsError,
    exceptions.NoNodeError,
    KazooTimeoutError,
)

# kazoo warns of each attempt to connect, where users get one message.
_kazoo_log = logging.getLogger("pigout.kazoo")
_kazoo_log.addHandler(logging.NullHandler())
_kazoo_log.propagate = False

_Step: TypeAlias = tuple[Callable[[str], None], str]


@dataclass(frozen=True)
class Sighting:
    data: bytes | None
    """None if the znode is not there."""
    since: float


class Session:
    """Paths are relative to the one in `address`. Only `probe` and `close` wait for the network."""

    def __init__(self, address: str, timing: Timing) -> None:
        self.address, self.timing = address, timing
        self.changed = threading.Condition(lock := threading.RLock())
        """Guards all that is here, and is notified of each change to it."""
        self._planned = threading.Condition(lock)
        self._hosts, _, root = address.partition("/")
        self._root = f"/{root or _DEFAULT_ROOT}/"
        self._held: dict[str, bytes] = {}
        self._followed: dict[str, Sighting | None] = {}
        self._folders: dict[str, dict[str, bytes]] = {}
        self._steps: dict[_Step, None] = {}
        self._arrears: set[_Step] = set()
        self._busy_paths: set[str] = set()
        self._connected = self._closed = self._was_online = False
        self._refusal: LinkError | None = None
        self._offline_since: float | None = time.monotonic()
        self._connect()
        for _ in range(_THREADS):
            threading.Thread(target=self._keep_up, daemon=True).start()

    def hold(self, path: str, data: bytes) -> None:
        """If another session has the znode, this one gets it when that one lets go."""
        with self.changed:
            if self._held.get(path) != data:
                self._held[path] = data
                self._plan(self._write, path)

    def release(self, path: str) -> None:
        with self.changed:
            if self._held.pop(path, None) is not None:
                self._plan(self._write, path)

    def make_folder(self, path: str) -> None:
        self._plan(self._make_folder, path)

    def look(self, path: str) -> Sighting | None:
        """Follows the znode from now on. None until it has first been read."""
        with self.changed:
            if path not in self._followed:
                self._followed[path] = None
                self._plan(self._read, path)
            return self._followed[path]

    def look_away(self, path: str) -> None:
        with self.changed:
            self._followed.pop(path, None)

    def children(self, folder: str) -> dict[str, bytes]:
        """Makes the folder and follows it from now on. A child is read once, so it must not change."""
        with self.changed:
            if folder not in self._folders:
                self._folders[folder] = {}
                self._plan(self._list, folder)
            return self._folders[folder]

    @property
    def online(self) -> bool:
        """Connected, and caught up with what happened while it was not."""
        return self._offline_since is None

    def check(self, patient: bool = False) -> None:
        """Raises LinkError if ZooKeeper refuses, or has been away too long. `patient` limits only the first wait."""
        with self.changed:
            if self._refusal:
                raise self._refusal
            away = 0 if self._offline_since is None else time.monotonic() - self._offline_since
        if not self._was_online and away > self.timing.connect:
            raise LinkError(
                f"ZooKeeper at {self._hosts} does not answer",
                "check that it is running, and `zookeeper` in the federation file",
            )
        if self._was_online and not patient and away > self.timing.grace:
            raise LinkError(
                f"ZooKeeper at {self._hosts} was lost, and did not come back within {self.timing.grace:g} s",
                "check that it is running and that this host can reach it",
            )

    def probe(self) -> None:
        """Waits until a znode has been written and read back. Raises LinkError if none can be."""
        self.hold(path := f"probe-{uuid.uuid4().hex}", b"?")
        with self.changed:
            while not ((seen := self.look(path)) and seen.data):
                self.check()
                self.changed.wait(_PAUSE_SECONDS)

    def close(self) -> None:
        with self.changed:
            self._closed = True
            self._refusal = LinkError("the session with ZooKeeper was closed", "submit the script again")
            self._planned.notify_all()
            self.changed.notify_all()
        _discard(self._client).join(_CLOSING_SECONDS)

    def _connect(self) -> None:
        # Those who wait on the session set the time limits.
        retry = KazooRetry(max_tries=-1, delay=0.1, max_delay=1)
        client = KazooClient(self._hosts, timeout=self.timing.session, connection_retry=retry, logger=_kazoo_log)
        client.add_listener(lambda state: self._on_state(client, state))
        self._client, self._client_heard = client, time.monotonic()
        client.start_async()

    def _on_state(self, client: KazooClient, state: str) -> None:
        with self.changed:
            if client is not self._client:
                return
            self._connected, self._client_heard = state == KazooState.CONNECTED, time.monotonic()
            if self._connected:  # kazoo has dropped every watch, and an expiry every znode.
                for step, paths in (self._write, self._held), (self._read, self._followed), (self._list, self._folders):
                    self._steps |= dict.fromkeys((step, path) for path in paths)
                self._arrears = set(self._steps)
                self._note_if_caught_up()
                self._planned.notify_all()
            elif self._offline_since is None:
                self._offline_since = time.monotonic()
            self.changed.notify_all()

    def _plan(self, action: Callable[[str], None], path: str) -> None:
        with self.changed:
            self._steps[action, path] = None
            self._planned.notify()

    def _keep_up(self) -> None:
        while step := self._next_step():
            action, path = step
            try:
                action(path)
            except _PASSING:
                time.sleep(_PAUSE_SECONDS)
                self._end_step(step, done=False)
            except Exception as error:  # Those who wait on the session must hear of it.
                self._refusal = LinkError(
                    f"ZooKeeper at {self._hosts} refused {self._root}{path} ({type(error).__name__})",
                    "end `zookeeper` in the federation file with a path where this user may read and write",
                )
                self._end_step(step, done=True)
            else:
                self._end_step(step, done=True)

    def _next_step(self) -> _Step | None:
        with self.changed:
            while not self._closed:
                if self._connected:
                    if step := next((step for step in self._steps if step[1] not in self._busy_paths), None):
                        del self._steps[step]
                        self._busy_paths.add(step[1])
                        return step
                elif time.monotonic() - self._client_heard > 2 * self.timing.session:
                    # A server that has lost its data turns away, for ever, each client that saw that data.
                    _discard(self._client)
                    self._connect()
                self._planned.wait(1)
            return None

    def _end_step(self, step: _Step, done: bool) -> None:
        with self.changed:
            self._busy_paths.remove(step[1])
            if done:
                self._arrears.discard(step)
            else:
                self._plan(*step)
            self._note_if_caught_up()
            self.changed.notify_all()

    def _note_if_caught_up(self) -> None:
        if self._connected and not self._arrears:
            self._offline_since, self._was_online = None, True

    def _call(self, method: str, path: str, *arguments: Any, **options: Any) -> Any:
        result = getattr(self._client, f"{method}_async")(self._root + path, *arguments, **options)
        return result.get(timeout=self.timing.session)

    def _write(self, path: str) -> None:
        data, found = self._held.get(path), self._call("exists", path)
        if (session := self._client.client_id) is None:
            raise exceptions.ConnectionLoss
        if found is None:
            if data is not None:
                self._call("create", path, data, ephemeral=True, makepath=True)
        elif found.ephemeralOwner != session[0]:
            if data is not None and not self._call("exists", path, watch=self._on_vacancy):
                self._plan(self._write, path)
        elif data is None:
            self._call("delete", path)
        else:
            self._call("set", path, data)

    def _make_folder(self, path: str) -> None:
        self._call("ensure_path", path)

    def _read(self, path: str) -> None:
        if path not in self._followed:
            return
        try:
            data, _ = self._call("get", path, watch=self._on_change)
        except exceptions.NoNodeError:
            if self._call("exists", path, watch=self._on_change):
                self._plan(self._read, path)
                return
            data = None
            if path in self._held:
                self._plan(self._write, path)
        with self.changed:
            if path in self._followed and ((last := self._followed[path]) is None or last.data != data):
                self._followed[path] = Sighting(data, time.monotonic())

    def _list(self, folder: str) -> None:
        try:
            names = self._call("get_children", folder, watch=self._on_children)
        except exceptions.NoNodeError:
            self._make_folder(folder)
            names = self._call("get_children", folder, watch=self._on_children)
        known, found = self._folders[folder], {}
        new = {name: self._client.get_async(f"{self._root}{folder}/{name}") for name in names if name not in known}
        for name in names:
            with contextlib.suppress(exceptions.NoNodeError):
                found[name] = known[name] if name in known else new[name].get(timeout=self.timing.session)[0] or b""
        with self.changed:
            self._folders[folder] = found

    def _on_vacancy(self, event: Any) -> None:
        self._on_event(self._write, event)

    def _on_change(self, event: Any) -> None:
        self._on_event(self._read, event)

    def _on_children(self, event: Any) -> None:
        self._on_event(self._list, event)

    def _on_event(self, action: Callable[[str], None], event: Any) -> None:
        if event.path:  # One without a path only says that the link dropped.
            self._plan(action, event.path.removeprefix(self._root))


def _discard(client: KazooClient) -> threading.Thread:
    """In the background, since kazoo waits for a server that may never answer."""

    def stop() -> None:
        with contextlib.suppress(exceptions.KazooException, OSError):
            client.stop()
            client.close()

    (thread := threading.Thread(target=stop, daemon=True)).start()
    return thread
