"""Compares pigout-runtime with Apache Pig on many random scripts, and prints each one on which they differ."""

import argparse
import contextlib
import difflib
import hashlib
import io
import itertools
import json
import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from pigout.cli.main import main as pigout_runtime
from tests.conformance.layout import SCRIPT
from tests.differential.trials import random_trial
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
        return json.loads(file.read_text())


def own_answer(trial, federated):
    errors = io.StringIO()
    with TemporaryDirectory(prefix="differential-") as name, contextlib.chdir(name), contextlib.redirect_stderr(errors):
        os.environ["PIGOUT_HOME"] = name
        options = parameter_options(trial.lay_out(Path(name), federated=federated))
        status = pigout_runtime(["submit", SCRIPT, *options])
        return errors.getvalue().splitlines() if status else trial.answer(Path(name))


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.differential", description=__doc__)
    parser.add_argument("--scripts", type=int, default=2000, help="how many scripts that Pig can run to compare")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--answers", type=Path, default=Path("build/pig-answers"), help="where to keep Pig's answers")
    options = parser.parse_args()
    compared, failed, differing = 0, 0, []
    with contextlib.ExitStack() as stack:
        reference = Reference(options.answers.resolve(), stack)
        for seed in itertools.count(options.first_seed):
            if compared == options.scripts:
                break
            if isinstance(expected := reference.of(trial := random_trial(seed)), str):
                failed += 1
                continue
            compared += 1
            if (answer := own_answer(trial, federated=seed % 2 == 1)) != expected:
                differing.append(seed)
                changes = difflib.unified_diff(expected, answer, "Pig", "pigout-runtime", n=0, lineterm="")
                print(f"== seed {seed}", trial.case.script, *itertools.islice(changes, 16), "", sep="\n", flush=True)
    print(
        f"{compared - len(differing)} of {compared} agree; Pig itself failed on {failed} more. Differing: {differing}"
    )
    return 1 if differing else 0


if __name__ == "__main__":
    sys.exit(main())
