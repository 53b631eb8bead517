"""Has the right agents carry out each transfer."""

import posixpath
import secrets
import time

from pigout.agent.messages import Check, CleanUp, Failed
from pigout.cancellation import Cancellation
from pigout.coordinator.agents import Agents
from pigout.coordinator.shipping import Shipping
from pigout.errors import RunError
from pigout.federation.sites import Federation
from pigout.stages.run_plan import Label, Transfer
from pigout.transfer.messages import Noted, Sent, WriteProbe
from pigout.transfer.routes import Route, choose_route
from pigout.transfer.throttle import Throttle, Throttles
from pigout.units import format_size

_PROBE_BYTES = 2_000_000
_PROBE_SECONDS = 0.5


class Transfers:
    """The transfers of one run. `carry_out` is called from a thread for each."""

    def __init__(self, run: str, federation: Federation, agents: Agents) -> None:
        self._run, self._federation, self._agents = run, federation, agents
        self._throttles = Throttles()
        self._cancellation = Cancellation()

    def carry_out(self, transfer: Transfer, attempt: int) -> Sent | Failed:
        """Either counts all that crossed, retries included. A relayed byte counts once, though it makes two hops."""
        route = _route(transfer, self._federation)
        shipping = Shipping(self._run, transfer, attempt, route, self._agents, self._throttles.of(transfer))
        try:
            shipping.run(self._cancellation)
        except RunError as error:
            return Failed(_explained(error, shipping, route), shipping.bytes_sent)
        return Sent(shipping.bytes_sent)

    def cancel(self) -> None:
        """Stops what this process is doing. The agents at both ends of each transfer are cancelled apart."""
        self._cancellation.cancel()


def check_link(source: str, target: str, federation: Federation, agents: Agents) -> Check:
    """Sends a probe as a run would send a dataset, and removes it."""
    name, run, link = f"link {source} to {target}", f"probe-{secrets.token_hex(6)}", federation.link(source, target)
    scratch = {site: posixpath.join(federation.sites[site].scratch, f".pigout-{run}") for site in (source, target)}
    size = max(1, min(_PROBE_BYTES, round(link.bandwidth * _PROBE_SECONDS)))
    folders = f"{scratch[source]}/probe", f"{scratch[target]}/arrived"
    probe = Transfer("probe", source, folders[0], target, folders[1], link, (), Label("probe", 0, ()), size)
    route = _route(probe, federation)
    shipping = Shipping(run, probe, 1, route, agents, Throttle(link.bandwidth if link.throttle else None))
    try:
        agents.ask(source, WriteProbe(run, probe, 1), Noted)
        started = time.monotonic()
        shipping.run(Cancellation())
        rate = size / (time.monotonic() - started)
    except RunError as error:
        problem, _, remedy = _explained(error, shipping, route).partition("; ")
        return Check(name, False, f"{route.description}: {problem}", remedy or "mend that site first")
    finally:
        for site, folder in scratch.items():
            agents.send(site, CleanUp(run, (folder,)))
    return Check(name, True, f"{route.description}: {format_size(size)} at {format_size(rate)}/s, set-up included")


def _route(transfer: Transfer, federation: Federation) -> Route:
    return choose_route(federation.sites[transfer.site], federation.sites[transfer.target], transfer.link)


def _explained(error: RunError, shipping: Shipping, route: Route) -> str:
    if not shipping.link_failed:
        return str(error)
    if route.way == "relay":
        return f"{error}; if one site can reach the other, set the link's `via` to avoid the relay"
    return f'{error}; if the sites cannot reach each other, give their link `via = "relay"`'
