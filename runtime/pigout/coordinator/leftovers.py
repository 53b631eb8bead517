"""Cleans up after runs whose coordinators are gone."""

import os
from contextlib import ExitStack, closing
from pathlib import Path

from msgspec.structs import replace

from pigout.coordinator import record
from pigout.coordinator.agents import Agents
from pigout.coordinator.cleanup import Cleaner, Swept
from pigout.coordinator.record import Ending
from pigout.coordinator.recorded_run import RecordedRun
from pigout.errors import RunError, UsageError
from pigout.federation.file import load_federation
from pigout.federation.site_table import local_site
from pigout.federation.sites import Federation


class Leftovers:
    """Reaches each run's sites through the federation file that it ran with; `conf` stands in for one that is gone.

    Any other file could give the same names to other sites, which would then be found clean.
    """

    def __init__(self, conf: Path | None) -> None:
        self._conf = conf
        self._cleaners: dict[str | None, tuple[Federation, Cleaner]] = {}
        self._stack = ExitStack()

    def remove(self, run: RecordedRun, ending: Ending) -> Swept:
        """Records `ending`, with the sites that a later call must try again."""
        swept = self._sweep(run)
        try:
            ending = replace(ending, uncleaned=tuple(swept.problems))
            record.write_whole(run.folder / record.ENDING, record.encode(ending))
        except OSError as error:
            raise RunError(f"cannot update the record in {run.folder}: {error.strerror}") from error
        return swept

    def close(self) -> None:
        self._stack.close()

    def _sweep(self, run: RecordedRun) -> Swept:
        if not run.uncleaned:
            return Swept({}, {})
        file = run.header.federation
        if file not in self._cleaners:
            try:
                federation = self._federation(file)
            except UsageError as error:
                return Swept({}, dict.fromkeys(run.uncleaned, str(error)))
            self._cleaners[file] = federation, Cleaner(self._stack.enter_context(closing(Agents(federation))))
        federation, cleaner = self._cleaners[file]
        known = {site: run.scratch[site] for site in run.uncleaned if site in federation.sites}
        swept = cleaner.sweep(run.header.run, known)
        unknown = {site: f"{federation.file} no longer has this site" for site in run.uncleaned if site not in known}
        return Swept(swept.removed, {**swept.problems, **unknown})

    def _federation(self, file: str | None) -> Federation:
        if file is None:
            return Federation({"local": local_site("local", "/")}, "local")
        if os.path.exists(file):
            return load_federation(Path(file))
        if self._conf is None:
            raise UsageError(f"the run's federation file, {file}, is gone; name its new place with --conf")
        return load_federation(self._conf)
