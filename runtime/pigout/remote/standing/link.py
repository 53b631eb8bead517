"""The coordinator's end of the link to a standing agent."""

import shlex
import time
import uuid

from pigout.agent.link import OnProgress, ignore_progress
from pigout.agent.messages import Failed, Load, Progress, Reply, Request
from pigout.federation.sites import Site
from pigout.remote.protocol import LinkError, unpack
from pigout.remote.service import STOPPED
from pigout.remote.standing.layout import Answer, Registration, SiteNodes, Taken, znode_data
from pigout.remote.standing.session import Session
from pigout_streaming.files import connect

_TICK_SECONDS = 0.5
"""How often a waiting thread looks at its clock. News wakes it at once."""
_TIDYING_SECONDS = 2


class StandingLink:
    """An `AgentLink` through ZooKeeper. Links may share a session, which their owner closes after them."""

    def __init__(self, site: Site, session: Session) -> None:
        self.files = connect(site.storage)
        self._session, self._nodes = session, SiteNodes(site.name)
        self._how_to_start = f"`pigout-runtime agent --site {shlex.quote(site.name)}`"
        self._at_work = False
        """Whether an agent has answered, and not said that it is stopping. Only then is it worth a long wait."""
        self._read_replies: set[str] = set()

    def handle(self, request: Request, on_progress: OnProgress = ignore_progress) -> Reply:
        try:
            data = znode_data(request)
            process = self._await_agent().process
            name = f"{process}-{uuid.uuid4().hex}"
            try:
                self._session.look(self._nodes.reply(name))
                self._session.hold(self._nodes.request(name), data)
                return self._await_reply(name, process, on_progress)
            finally:
                self._withdraw(name)
        except LinkError as error:
            return Failed(str(error))

    def load(self) -> Load:
        return self._await_agent().load

    def close(self) -> None:
        """Gives the agent a moment to remove its last replies, so that no znode outlasts the run."""
        with self._session.changed:
            self._session.changed.wait_for(
                lambda: not self._session.online or not self._lingering_replies(), _TIDYING_SECONDS
            )

    def _await_agent(self) -> Registration:
        with self._session.changed:
            while not ((agent := self._agent()) and self._session.online):
                self._session.changed.wait(_TICK_SECONDS)
            return agent

    def _await_reply(self, name: str, process: str, on_progress: OnProgress) -> Reply:
        data = None
        while True:
            data = self._await_news(name, process, data)
            answer: Answer = unpack(data, Answer, "its agent")
            self._at_work = answer != STOPPED
            if isinstance(answer, Progress):
                on_progress(answer)
            elif not isinstance(answer, Taken):
                with self._session.changed:
                    self._read_replies.add(name)
                return answer

    def _await_news(self, name: str, process: str, known: bytes | None) -> bytes:
        with self._session.changed:
            while True:
                if (seen := self._session.look(self._nodes.reply(name))) and seen.data and seen.data != known:
                    return seen.data
                if (agent := self._agent()) and agent.process != process:
                    raise LinkError(
                        "its agent was replaced by a new process before it answered", "submit the script again"
                    )
                self._session.changed.wait(_TICK_SECONDS)

    def _agent(self) -> Registration | None:
        """None while it may yet come. Raises LinkError once it has had its time."""
        self._session.check()
        if (seen := self._session.look(self._nodes.agent)) and seen.data is not None:
            agent: Registration = unpack(seen.data, Registration, "its agent")
            return agent
        if seen and self._session.online:
            away, timing = time.monotonic() - seen.since, self._session.timing
            if self._at_work and away > timing.grace:
                raise LinkError(
                    f"its agent was lost, and did not come back within {timing.grace:g} s",
                    f"look at the agent's log, and start it again with {self._how_to_start}",
                )
            if not self._at_work and away > timing.arrival:
                raise LinkError(
                    f"no agent is registered for it in ZooKeeper at {self._session.address}",
                    f"start one at the site with {self._how_to_start}, giving it the same `zookeeper`",
                )
        return None

    def _withdraw(self, name: str) -> None:
        with self._session.changed:
            self._session.release(self._nodes.request(name))
            if name not in self._lingering_replies():
                self._session.look_away(self._nodes.reply(name))

    def _lingering_replies(self) -> set[str]:
        for name in list(self._read_replies):
            if not ((seen := self._session.look(self._nodes.reply(name))) and seen.data):
                self._read_replies.remove(name)
                self._session.look_away(self._nodes.reply(name))
        return self._read_replies
