"""Drives one attempt at a transfer along its route."""

import threading
import time
from typing import TypeVar

from pigout.agent.messages import Failed
from pigout.cancellation import Cancellation, Cancelled
from pigout.coordinator.agents import Agents
from pigout.errors import RunError
from pigout.parallel import run_all
from pigout.stages.run_plan import Transfer
from pigout.transfer.batches import STREAMS, in_batches
from pigout.transfer.copying import Copy, Folder, gathering_folder, is_lasting
from pigout.transfer.messages import (
    CommitParts,
    DropSpooled,
    ExpectParts,
    HaltParts,
    Handled,
    HandleParts,
    Listed,
    ListParts,
    Noted,
    OpenSpool,
    Part,
    SpoolOpened,
    TransferRequest,
)
from pigout.transfer.routes import Route, Step
from pigout.transfer.throttle import Throttle

T = TypeVar("T")

PAUSES = (0.25, 1.0, 2.0, 4.0, 8.0)
"""Seconds before each new try at a batch. They start again whenever one of its parts arrives."""
_FIRST_CONTACT_SECONDS = 5
"""A link that has carried nothing is more likely set up wrongly than down for a moment."""


class Shipping:
    """The dataset appears at the target whole, by a rename, or not at all. `throttle` paces a relay."""

    def __init__(
        self, run: str, transfer: Transfer, attempt: int, route: Route, agents: Agents, throttle: Throttle
    ) -> None:
        self._about = (run, transfer, attempt)
        self._transfer, self._route, self._agents, self._throttle = transfer, route, agents, throttle
        self._gathering_folder = gathering_folder(transfer, attempt)
        self._spool: str | None = None
        self._lock = threading.Lock()
        self._failure: RunError | None = None
        self._failed_sites: set[str] = set()
        self.bytes_sent = 0
        self.link_failed = False
        """Whether it gave up after trying again, so that another route might do."""

    def run(self, cancellation: Cancellation) -> None:
        """Raises RunError. What it leaves then is removed with the rest of the run's scratch files."""
        cancellation.check()
        parts = self._list()
        self._ask(self._transfer.target, ExpectParts(*self._about), Noted)
        if parts and self._route.spool_site:
            self._spool = self._ask(self._route.spool_site, OpenSpool(*self._about), SpoolOpened).folder
        try:
            run_all(self._deliver_or_halt, in_batches(parts), STREAMS, cancellation)
        except RunError as error:
            raise self._failure or error from None
        cancellation.check()
        self._ask(self._transfer.target, CommitParts(*self._about), Noted)

    def _list(self) -> list[Part]:
        parts: list[Part] = []
        while True:
            page = self._ask(self._transfer.site, ListParts(*self._about, len(parts)), Listed)
            parts += page.parts
            if len(parts) >= page.total:
                return parts

    def _deliver_or_halt(self, parts: tuple[Part, ...], cancellation: Cancellation) -> None:
        try:
            self._deliver(parts, cancellation)
        except Cancelled:
            raise
        except RunError as error:
            with self._lock:
                self._failure = self._failure or error
            if self._failure is error:
                # The other batches are with the agents, and on a slow link may be for a long time.
                for site in {self._transfer.site, self._transfer.target} - self._failed_sites:
                    self._agents.send(site, HaltParts(*self._about))
            raise

    def _deliver(self, parts: tuple[Part, ...], cancellation: Cancellation) -> None:
        started, failures = time.monotonic(), 0
        while True:
            arrived, problem = self._try(parts, cancellation)
            parts = tuple(part for part in parts if part not in arrived)
            if not parts:
                return
            failures = 1 if arrived else failures + 1
            waited = time.monotonic() - started + PAUSES[min(failures, len(PAUSES)) - 1]
            if failures > len(PAUSES) or (not self.bytes_sent and waited > _FIRST_CONTACT_SECONDS):
                self.link_failed = True
                raise RunError(problem if failures == 1 else f"after {failures} tries, {problem}")
            cancellation.sleep(PAUSES[failures - 1])

    def _try(self, batch: tuple[Part, ...], cancellation: Cancellation) -> tuple[set[Part], str]:
        """The parts that arrived intact, and what went wrong with the others."""
        parts, problems = batch, []
        checksums: list[tuple[int | None, ...]] = []
        for step in self._route.steps:
            cancellation.check()
            handled = self._handle(step, parts, cancellation) if parts else Handled((), 0)
            with self._lock:
                self.bytes_sent += handled.bytes
            if handled.problem is not None:
                cancellation.check()
                problems.append(f"{f'at site `{step.site}`' if step.site else 'relaying'}: {handled.problem}")
                if handled.lasting:
                    raise RunError(problems[-1])
            parts = parts[: len(handled.checksums)]
            checksums.append(handled.checksums)
        if self._route.spool_site:
            self._ask(self._route.spool_site, DropSpooled(*self._about, batch), Noted)
        arrived = {part for part, sent, got in zip(parts, checksums[0], checksums[-1], strict=False) if sent == got}
        problems += [
            f"`{part.name}` arrived with the wrong checksum; check the network, and the disks at both sites"
            for part in parts
            if part not in arrived
        ]
        return arrived, problems[0] if problems else ""

    def _handle(self, step: Step, parts: tuple[Part, ...], cancellation: Cancellation) -> Handled:
        if step.action == "relay":
            return self._relay(parts, cancellation)
        assert step.site is not None
        return self._ask(
            step.site, HandleParts(*self._about, step.action, self._route.way, parts, self._spool), Handled
        )

    def _relay(self, parts: tuple[Part, ...], cancellation: Cancellation) -> Handled:
        folders = []
        for site, path in (self._transfer.site, self._transfer.folder), (self._transfer.target, self._gathering_folder):
            files = self._agents.files(site)
            try:
                # A standing agent's root may be on another machine, and must not be made anew on this one.
                if files.status(path) is None:
                    raise FileNotFoundError(
                        f"this machine does not see the files of site `{site}`; give that site `ssh`, and the link "
                        '`via = "sftp"`'
                    )
            except OSError as error:
                return Handled((), 0, str(error), is_lasting(error))
            folders.append(Folder(files, path))
        return Copy(folders[0], folders[1], summed=False, link=self._throttle, knock=True).run(parts, cancellation)

    def _ask(self, site: str, request: TransferRequest, expected: type[T]) -> T:
        reply = self._agents.send(site, request)
        if isinstance(reply, Failed):
            self._failed_sites.add(site)
            raise RunError(f"at site `{site}`: {reply.message}")
        assert isinstance(reply, expected), reply
        return reply
