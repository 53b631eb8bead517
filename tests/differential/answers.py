"""Each engine's answer to a trial."""

import contextlib
import hashlib
import io
import json
import os
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from pigout.cli.main import main as pigout_runtime
from tests.conformance.answers import comparable
from tests.conformance.layout import SCRIPT
from tools.pig_batch import parameter_options, start_pig


class Reference:
    """Pig's answers, which are kept, since they take most of the time and never change."""

    def __init__(self, folder, stack):
        self._folder, self._stack, self._pig = folder, stack, None
        folder.mkdir(parents=True, exist_ok=True)

    def of(self, trial):
        """The lines that Pig stores, or as text why it fails."""
        digest = hashlib.sha256(json.dumps([trial.case.script, trial.tables]).encode()).hexdigest()
        if not (file := self._folder / f"{digest[:24]}.json").exists():
            self._pig = self._pig or self._stack.enter_context(start_pig())
            with TemporaryDirectory(prefix="differential-") as name:
                run = self._pig.run(Path(name, SCRIPT), trial.lay_out(Path(name), federated=False))
                file.write_text(json.dumps("\n".join(run.causes()) if run.status else trial.answer(Path(name))))
        kept = json.loads(file.read_text())
        return kept if isinstance(kept, str) else comparable(trial.case, kept)


def own_answer(trial, federated):
    errors = io.StringIO()
    with TemporaryDirectory(prefix="differential-") as name, contextlib.chdir(name), contextlib.redirect_stderr(errors):
        options = parameter_options(trial.lay_out(Path(name), federated=federated))
        with patch.dict(os.environ, PIGOUT_HOME=name):
            status = pigout_runtime(["submit", SCRIPT, *options])
        return errors.getvalue().splitlines() if status else trial.answer(Path(name))
