"""Has the right agents carry out each transfer."""

from pigout.agent.messages import Failed
from pigout.coordinator.agents import Agents
from pigout.federation.sites import Federation
from pigout.stages.run_plan import Transfer
from pigout.transfer.messages import NotSent, SendDataset, Sent


class Transfers:
    """The transfers of one run. `carry_out` is called from a thread for each."""

    def __init__(self, run: str, federation: Federation, agents: Agents) -> None:
        self._run, self._federation, self._agents = run, federation, agents

    def carry_out(self, transfer: Transfer, attempt: int) -> Sent | Failed:
        reply = self._agents.send(transfer.site, SendDataset(self._run, transfer, attempt))
        if isinstance(reply, NotSent):
            return Failed(reply.message, reply.bytes)
        assert isinstance(reply, Sent | Failed), reply
        return reply

    def cancel(self) -> None:
        """Stops what this process is relaying. The agents at both ends of each transfer are cancelled apart."""
