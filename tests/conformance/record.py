"""Rewrites the expected lines of conformance cases from a run of Apache Pig."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.conformance.answers import read_answer
from tests.conformance.layout import SCRIPT, lay_out
from tests.conformance.topics import Case, all_cases, rewrite
from tools.pig_batch import PigBatch, start_pig


def record(case: Case, pig: PigBatch, folder: Path) -> list[str]:
    """Records one case, or returns why not."""
    run = pig.run(folder / SCRIPT, lay_out(case, folder, federated=False))
    if (run.status != 0) != ("error" in case.flags):
        return [f"Pig's exit status {run.status} disagrees with the `error` flag", *run.causes()]
    try:
        lines = read_answer(case, folder, run.stdout) if run.status == 0 else []
    except FileNotFoundError as error:
        return [str(error)]
    rewrite(replace(case, expected=tuple(lines)))
    return []


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m tests.conformance.record", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="TOPIC[/CASE]", help="what to record; default: everything")
    names = set(parser.parse_args().names)
    cases = [case for case in all_cases() if not names or names & {case.topic, str(case)}]
    if unknown := names - {name for case in cases for name in (case.topic, str(case))}:
        parser.error(f"no such topic or case: {', '.join(sorted(unknown))}")
    failures = 0
    with TemporaryDirectory(prefix="conformance-") as scratch, start_pig() as pig:
        for case in cases:
            if problems := record(case, pig, Path(scratch, case.topic, case.name)):
                print(f"{case} is not recorded:", *problems, sep="\n    ", flush=True)
                failures += 1
    print(f"{len(cases) - failures} of {len(cases)} recorded")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
