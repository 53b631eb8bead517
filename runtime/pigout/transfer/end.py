"""One site's end of its transfers."""

import threading

from pigout.cancellation import Cancellation
from pigout.errors import PigoutError
from pigout.federation.sites import Federation, Link, Site
from pigout.transfer.messages import NotSent, Sent, TransferReply, TransferRequest
from pigout.transfer.sending import Sending
from pigout.transfer.throttle import Throttle
from pigout_streaming.files import connect
from pigout_streaming.files.interface import FileSystem


class TransferEnd:
    """`federation` is the agent's own view of the other sites."""

    def __init__(self, site: Site, federation: Federation, files: FileSystem) -> None:
        self._site, self._federation, self._files = site, federation, files
        self._lock = threading.Lock()
        self._throttles: dict[tuple[str, Link], Throttle] = {}

    def handle(self, request: TransferRequest, cancellation: Cancellation) -> TransferReply:
        link, target = request.transfer.link, request.transfer.target
        with self._lock:
            throttle = self._throttles.setdefault((target, link), Throttle(link.bandwidth if link.throttle else None))
        sending = Sending(
            request.transfer, request.attempt, self._files, connect(self._federation.sites[target].storage), throttle
        )
        try:
            sending.run(cancellation)
        except (PigoutError, OSError) as error:
            return NotSent(str(error), sending.bytes_sent)
        return Sent(sending.bytes_sent)

    def forget(self, run: str) -> None:
        """Removes whatever the run's transfers left outside its scratch folder."""

    def close(self) -> None:
        pass
