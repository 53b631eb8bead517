"""Compares pigout-runtime with Apache Pig on many random scripts, and prints each one on which they differ."""

import argparse
import contextlib
import difflib
import itertools
import sys
from pathlib import Path

from tests.differential.answers import Reference, own_answer
from tests.differential.trials import random_trial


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
