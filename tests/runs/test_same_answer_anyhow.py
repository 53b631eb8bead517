"""An answer depends on the script and the rows alone. PIGOUT_TEST_SEEDS=1000 searches further."""

import os
import random
import re

import pytest

from pigout.rules.driver import RULE_NAMES
from tests.runs.random_scripts import FIELDS, Relation, as_line, nulls_first, random_rows, random_script

SEEDS = int(os.environ.get("PIGOUT_TEST_SEEDS", "40"))


def spread(rng, sites, table):
    """Deals a table's rows out to some sites and files, and gives the statement that loads it."""
    homes = rng.sample("abc", rng.randint(1, 3))
    files = {f"{site}/{table.alias}/part-{number}": [] for site in homes for number in range(rng.randint(1, 3))}
    for row in table.rows:
        files[rng.choice(list(files))].append(as_line(row) + rng.choice(["\n", "\r\n"]))
    for path, lines in files.items():
        sites.write(path, "".join(lines))
    loads = []
    for site in homes:
        load = f"LOAD 'hdfs://{site}/{table.alias}'"
        untyped = f"FOREACH ({load}) GENERATE (chararray)$0 AS k, (int)$1 AS n, (long)$2 AS v"
        loads.append(rng.choice([f"{load} AS {FIELDS}", untyped]))
    whole = "UNION " + ", ".join(f"({load})" for load in loads) if loads[1:] else loads[0]
    return f"{table.alias} = {whole};"


@pytest.mark.parametrize("seed", range(SEEDS))
def test_spread_splits_reducers_and_rules_change_no_answer(seed, new_sites):
    rng = random.Random(seed)
    tables = [Relation(name, random_rows(rng)) for name in ("t", "u")]
    statements, relations = random_script(rng, tables)
    last, other = relations[-1], rng.choice(relations)
    for rules_off in ([], rng.sample(RULE_NAMES, rng.randint(1, 4)), ["all"]):
        sites = new_sites()
        split_size, per_reducer = rng.choice([70, 200, 10**6]), rng.choice([300, 10**6, 10**6])
        sites.configure(
            f'slots = {rng.randint(1, 2)}\nsplit_size = "{split_size}B"\nbytes_per_reducer = "{per_reducer}B"'
        )
        here, there = rng.choice("abc"), rng.choice("abc")
        lines = [spread(rng, sites, table) for table in tables] + statements
        lines.append(f"sorted = ORDER {last.alias} BY k DESC, n DESC, v DESC PARALLEL_HERE;")
        lines += [f"STORE sorted INTO 'hdfs://{here}/sorted';", f"STORE {other.alias} INTO 'hdfs://{there}/other';"]
        script = re.sub("PARALLEL_HERE", lambda _: rng.choice(["", "", "PARALLEL 2", "PARALLEL 5"]), "\n".join(lines))

        sites.submit(script, *(word for rule in rules_off for word in ("--optimizer-off", rule)))

        context = f"without {rules_off}:\n{script}"
        assert sites.lines(f"{here}/sorted") == [*map(as_line, sorted(last.rows, key=nulls_first)[::-1])], context
        assert sorted(sites.lines(f"{there}/other")) == sorted(map(as_line, other.rows)), context
