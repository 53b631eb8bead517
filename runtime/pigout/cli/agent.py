"""The `agent` command."""

import logging
import signal
from collections.abc import Callable
from pathlib import Path

from pigout.engines.embedded.pool import shared_pool
from pigout.errors import RunError, UsageError, suggestion
from pigout.federation.file import load_federation
from pigout.federation.sites import Federation
from pigout.remote.gateway.server import GatewayServer
from pigout.remote.protocol import STANDARD_TIMING, LinkError
from pigout.remote.service import Served, log


def run_agent(site: str, conf: Path | None, stdio: bool) -> None:
    """Returns once it has been told to stop, and has cancelled its work."""
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    log.handlers, log.propagate = [handler], False
    log.setLevel(logging.INFO)
    try:
        if stdio:
            gateway = GatewayServer(lambda federation: _start_agent(federation, site), STANDARD_TIMING)
            _serve(gateway.serve, gateway.stop, signal.SIGHUP)
        else:
            _stand(load_federation(conf), site)
    except LinkError as error:
        raise RunError(f"error: {error}") from error


def _stand(federation: Federation, site: str) -> None:
    from pigout.remote.standing.server import StandingServer

    if federation.file is None:
        raise UsageError("error: an agent needs a federation file; name one with --conf")
    if federation.zookeeper is None:
        raise UsageError(
            f"error: a standing agent is found through ZooKeeper; set `zookeeper` at the top of {federation.file}"
        )
    server = StandingServer(_start_agent(federation, site), site, federation.zookeeper, STANDARD_TIMING)
    _serve(server.serve, server.stop)
    log.info("stopped")


def _start_agent(federation: Federation, site: str) -> Served:
    if site not in federation.sites:
        raise UsageError(f"error: {federation.file} has no site `{site}`{suggestion(site, federation.sites, 'sites')}")
    shared_pool()  # The workers load their libraries while this process loads its own.
    from pigout.agent.agent import Agent

    return Agent(federation, site)


def _serve(serve: Callable[[], None], stop: Callable[[], None], *more_signals: signal.Signals) -> None:
    before = {n: signal.signal(n, lambda *_: stop()) for n in (signal.SIGTERM, signal.SIGINT, *more_signals)}
    try:
        serve()
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
