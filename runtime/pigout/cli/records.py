"""`status` and `logs`, which read a run's record and reach no site."""

import json
from contextlib import suppress
from pathlib import Path

from pigout.coordinator.history import Unreadable, find_run, is_live, open_run, run_folders
from pigout.coordinator.record import runs_folder
from pigout.coordinator.recorded_run import RecordedRun
from pigout.report.logs import log_lines
from pigout.report.status import listing_json, listing_lines, status_json, status_lines
from pigout.report.terminal import say, show
from pigout.units import counted

_RECENT = 20


def list_runs(everything: bool, as_json: bool) -> None:
    folders = run_folders()
    shown = [folder for index, folder in enumerate(folders) if everything or index < _RECENT or _is_running(folder)]
    runs = {folder.name: _opened(folder) for folder in shown}
    if as_json:
        show([json.dumps({"runs": listing_json(runs)}, indent=2)])
    elif runs:
        show(listing_lines(runs))
    else:
        say(f"No run is recorded in {runs_folder()}")
    if len(shown) < len(folders):
        say(f"--all also lists {counted(len(folders) - len(shown), 'older run')}")


def show_status(name: str, as_json: bool) -> None:
    run = open_run(find_run(name))
    show([json.dumps(status_json(run), indent=2)] if as_json else status_lines(run))


def show_logs(name: str) -> None:
    show(log_lines(open_run(find_run(name))))


def _is_running(folder: Path) -> bool:
    with suppress(Unreadable):
        return is_live(folder)
    return False


def _opened(folder: Path) -> RecordedRun | Unreadable:
    try:
        return open_run(folder)
    except Unreadable as error:
        return error
