"""One seed's script and data, and the comparison of two engines' answers."""

import random
import re
from dataclasses import dataclass

from tests.conformance.answers import comparable, read_answer
from tests.conformance.layout import INPUT_SITES, OUTPUTS, lay_out
from tests.conformance.topics import Case
from tests.differential.statements import STATEMENTS, Script
from tests.differential.values import Field, declaration, loaded_field, random_kinds, random_table


@dataclass(frozen=True)
class Trial:
    case: Case
    tables: dict[str, str]

    def lay_out(self, folder, *, federated):
        """Writes the script and its data, with the tables at different sites. Gives the script's parameters."""
        parameters = lay_out(self.case, folder, federated=federated)
        for site, (name, text) in zip(INPUT_SITES, self.tables.items(), strict=True):
            (folder / site / name).write_bytes(text.encode())
            parameters[name] = f"hdfs://{site}/{name}" if federated else str(folder / site / name)
        return parameters

    def answer(self, folder):
        return comparable(self.case, read_answer(self.case, folder, b""))


def random_trial(seed):
    rng = random.Random(seed)
    script = Script(rng)
    tables = {name: _load(script, name) for name in ("left", "right")}
    latest = rng.choice(script.relations)
    wanted = len(script.lines) + rng.randint(2, 5)
    while len(script.lines) < wanted or latest in script.relations[:2]:
        source = latest if rng.random() < 0.85 else rng.choice(script.relations)
        latest = rng.choice(STATEMENTS)(script, source) or latest
    stored = [latest] if latest.ordered or rng.random() < 0.75 else [latest, rng.choice(script.relations)]
    script.lines += [f"STORE {each.alias} INTO '${name}';" for each, name in zip(stored, OUTPUTS, strict=False)]
    tables = {name: _with_defined_answer(text, script) for name, text in tables.items()}
    case = Case("random", str(seed), ("ordered",) * latest.ordered, "\n".join(script.lines) + "\n", ())
    return Trial(case, tables)


def _with_defined_answer(table, script):
    """Pig's shuffle orders NaN inconsistently and ties the two zeros, so its answer would follow the input's order."""
    text = "\n".join(script.lines)
    sorts = re.search(r"^r\d+ = (ORDER|RANK) ", text, re.MULTILINE)
    if sorts or re.search(r" = (JOIN|COGROUP) ", text):
        table = table.replace("NaN", "8.5")
    return re.sub(r"-0\.0(?=\s)", "-8.5", table) if sorts else table


def _load(script, name):
    kinds = random_kinds(script.rng)
    if script.rng.random() < 0.2:
        script.add(f"LOAD '${name}'", [Field("", "bytearray")] * len(kinds), has_schema=False)
    else:
        names = [script.name("f") for _ in kinds]
        schema = ", ".join(map(declaration, names, kinds))
        script.add(f"LOAD '${name}' AS ({schema})", list(map(loaded_field, names, kinds)))
    return random_table(script.rng, kinds)
