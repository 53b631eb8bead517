"""Random statements. Each function adds some to a script and gives the result, or None if the input does not suit."""

import itertools
from dataclasses import dataclass, replace

from tests.differential.expressions import Expressions
from tests.differential.values import BIG, NUMBERS, SCALARS, Field


@dataclass(frozen=True)
class Relation:
    alias: str
    fields: tuple[Field, ...]
    has_schema: bool = True
    ordered: bool = False
    """Whether its rows have one defined order."""
    growth: int = 0
    """How many joins and products it has been through."""

    @property
    def keys(self):
        return [each for each in self.fields if each.is_key]

    @property
    def is_flat(self):
        return len(self.keys) == len(self.fields)


class Script:
    def __init__(self, rng):
        self.rng = rng
        self.lines, self.relations = [], []
        self._numbers = itertools.count()

    def name(self, stem):
        return f"{stem}{next(self._numbers)}"

    def add(self, operator, fields, *inputs, **traits):
        """A field whose name is missing or ambiguous goes by its position."""
        names = [each.text for each in fields]
        named = [
            each if each.text.isalnum() and names.count(each.text) == 1 else replace(each, text=f"${at}")
            for at, each in enumerate(fields)
        ]
        growth = max((each.growth for each in inputs), default=0) + traits.pop("grows", 0)
        self.relations.append(Relation(self.name("r"), tuple(named), growth=growth, **traits))
        self.lines.append(f"{self.relations[-1].alias} = {operator};")
        return self.relations[-1]

    def generate(self, values):
        """The text of a GENERATE, and its fields."""
        fields = [replace(each, text=self.name("f")) for each in values]
        return "GENERATE " + ", ".join(f"{a.text} AS {b.text}" for a, b in zip(values, fields, strict=True)), fields

    def project(self, source, values):
        text, fields = self.generate(values)
        return self.add(f"FOREACH {source.alias} {text}", fields, source)

    def other(self, source):
        """Another relation to put beside `source`, which may be a copy of it."""
        other = self.rng.choice(self.relations)
        if other is source:
            return self.add(f"FOREACH {source.alias} GENERATE *", source.fields, source, has_schema=source.has_schema)
        return other

    def some(self, items, most):
        return self.rng.sample(items, self.rng.randint(1, min(most, len(items))))

    def parallel(self):
        return self.rng.choice(["", "", "", " PARALLEL 2"])

    def ordering(self, keys):
        return ", ".join(each.text + self.rng.choice(["", " ASC", " DESC"]) for each in keys)


def compute(s, a):
    made = Expressions(s.rng, a.fields)
    return s.project(a, [*s.some(a.fields, 3), *(made.value() for _ in range(s.rng.randint(1, 4)))])


def keep(s, a):
    condition = Expressions(s.rng, a.fields).condition()
    return s.add(f"FILTER {a.alias} BY {condition}", a.fields, a, has_schema=a.has_schema)


def split(s, a):
    made, one, other = Expressions(s.rng, a.fields), s.name("r"), s.name("r")
    rest = s.rng.choice([f"IF {made.condition()}", "OTHERWISE", "OTHERWISE ALL"])
    s.lines.append(f"SPLIT {a.alias} INTO {one} IF {made.condition()}, {other} {rest};")
    s.relations += [replace(a, alias=alias, ordered=False) for alias in (one, other)]
    return s.rng.choice(s.relations[-2:])


def take_range(s, a):
    first = s.rng.randrange(len(a.fields))
    return s.add(
        f"FOREACH {a.alias} GENERATE ${first}..",
        [replace(each, text="") for each in a.fields[first:]],
        a,
        has_schema=a.has_schema,
    )


def construct(s, a):
    scalars = [each for each in a.fields if each.type in SCALARS]
    if scalars:
        one, other = s.rng.choice(scalars), s.rng.choice(scalars)
        again = Expressions(s.rng, a.fields).value(one.type)
        both = Field("", one.type, summable=one.summable and again.summable, distinct=one.distinct and again.distinct)
        nested = [
            Field(f"TOTUPLE({one.text}, {again.text}, 1)", "tuple", (one, again, Field("", "int"))),
            Field(f"TOBAG({one.text}, {again.text})", "bag", (both,)),
            Field(f"TOMAP('k', {one.text}, 'l', {other.text})", "opaque"),
        ]
        return s.project(a, [*s.some(a.fields, 2), *s.some(nested, 2)])
    return None


def flatten(s, a):
    options = [each for each in a.fields if each.members]
    words = (Field("", "chararray"),)
    options += [Field(f"TOKENIZE({each.text})", "bag", words) for each in a.fields if each.type == "chararray"]
    if options and a.growth < 2:
        text, fields = s.generate(s.some(a.fields, 2))
        chosen = s.some(options, 2)
        for each in chosen:
            members = [replace(member, text=s.name("f")) for member in each.members]
            text += f", FLATTEN({each.text}) AS ({', '.join(member.text for member in members)})"
            fields += members
        return s.add(f"FOREACH {a.alias} {text}", fields, a, grows=len(chosen) - 1)
    return None


def distinct(s, a):
    if a.keys:
        a = a if a.is_flat and s.rng.random() < 0.5 else s.project(a, s.some(a.keys, 3))
        return s.add(f"DISTINCT {a.alias}{s.parallel()}", a.fields, a, has_schema=a.has_schema)
    return None


def sort(s, a):
    if a.keys:
        a = s.project(a, s.some(a.keys, 3))
        keys = s.rng.sample(a.fields, len(a.fields))
        a = s.add(f"ORDER {a.alias} BY {s.ordering(keys)}", a.fields, a, ordered=True)
        if s.rng.random() < 0.5:
            return s.add(f"LIMIT {a.alias} {s.rng.choice([1, 3, 8])}", a.fields, a, ordered=True)
    return a


def rank(s, a):
    if a.keys and a.has_schema:
        operator = f"RANK {a.alias} BY {s.ordering(s.some(a.keys, 2))}{s.rng.choice(['', ' DENSE'])}"
        return s.add(operator, [Field("", "long"), *a.fields], a)
    return None


def unite(s, a):
    b = s.other(a)
    if not (a.has_schema or b.has_schema):
        untyped = [replace(each, text="") for each in max(a.fields, b.fields, key=len)]
        return s.add(f"UNION {a.alias}, {b.alias}", untyped, a, b, has_schema=False)
    left = s.project(a, [Expressions(s.rng, a.fields).value(depth=s.rng.randint(0, 1)) for _ in range(3)])
    types = [s.rng.choice(NUMBERS) if each.type in NUMBERS else each.type for each in left.fields]
    values = [Expressions(s.rng, b.fields).value(type_, depth=s.rng.randint(0, 1)) for type_ in types]
    fields = []
    for one, other in zip(left.fields, values, strict=True):
        type_ = max(one.type, other.type, key=NUMBERS.index) if one.type in NUMBERS else one.type
        summable = one.summable and other.summable and one.type == other.type
        fields.append(Field(one.text, type_, (), summable, one.distinct and other.distinct))
    if s.rng.random() < 0.6:
        return s.add(
            f"UNION {left.alias}, {s.project(b, values).alias}", [replace(each, text="") for each in fields], a, b
        )
    extra = replace(values[0], text=s.name("f"))
    items = (
        f"{values[2].text} AS {fields[2].text}, {values[0].text} AS {extra.text}, {values[1].text} AS {fields[1].text}"
    )
    right = s.add(
        f"FOREACH {b.alias} GENERATE {items}",
        [replace(values[2], text=fields[2].text), extra, replace(values[1], text=fields[1].text)],
        b,
    )
    return s.add(f"UNION ONSCHEMA {left.alias}, {right.alias}", [left.fields[0], *fields[1:], extra], a, b)


def key_pairs(s, a, b):
    """Both inputs' keys as text, and the fields of the key that they share."""
    pairs = [(one, other) for one in a.keys for other in b.keys if one.type == other.type]
    if not pairs:
        return None
    chosen = s.some(pairs, s.rng.choice([1, 1, 2]))
    texts = [", ".join(each.text for each in side) for side in zip(*chosen, strict=True)]
    shared = [replace(one, summable=one.summable and other.summable) for one, other in chosen]
    return *(f"({text})" if chosen[1:] else text for text in texts), shared


def join(s, a):
    b = s.other(a)
    if a.growth + b.growth < 2 and a.has_schema == b.has_schema and (keys := key_pairs(s, a, b)):
        side = s.rng.choice(["", "", " LEFT", " RIGHT OUTER", " FULL"]) if a.has_schema else ""
        hint = s.rng.choice(["", "", "", " USING 'replicated'" if side in ("", " LEFT") else " USING 'skewed'"])
        fields = [*a.fields, *b.fields] if a.has_schema else [Field("", "bytearray")] * 4
        operator = f"JOIN {a.alias} BY {keys[0]}{side}, {b.alias} BY {keys[1]}{hint}"
        return s.add(operator, fields, a, b, grows=1, has_schema=a.has_schema)
    return None


def cross(s, a):
    b = s.other(a)
    if a.growth + b.growth == 0 and a.has_schema and b.has_schema:
        return s.add(f"CROSS {a.alias}, {b.alias}", [*a.fields, *b.fields], a, b, grows=2)
    return None


def aggregates(s, bag, members):
    found = [Field(f"COUNT({bag})", "long"), Field(f"COUNT_STAR({bag})", "long")]
    for at, each in enumerate(members):
        column, wide = f"{bag}.${at}", {"int": "long", "float": "double"}.get(each.type, each.type)
        found.append(Field(f"COUNT({column})", "long"))
        if each.type in (*NUMBERS, *BIG) and each.summable:
            found.append(Field(f"SUM({column})", wide, distinct=wide != "bigdecimal"))
        if each.type in ("int", "float", "double") and each.summable:
            found.append(Field(f"AVG({column})", "double", summable=False))
        if each.type in (*NUMBERS, *BIG, "chararray", "datetime") and each.distinct:
            found.append(replace(each, text=f"{s.rng.choice(['MIN', 'MAX'])}({column})"))
    return s.some(found, 3)


def _grouped(s, a):
    if not a.keys or s.rng.random() < 0.15:
        key, by = Field("group", "chararray"), "ALL"
    else:
        keys = s.some(a.keys, 2)
        computed = Expressions(s.rng, a.fields).value(s.rng.choice(["int", "chararray"]), 1)
        keys = [computed] if s.rng.random() < 0.2 else keys
        key = Field("group", "tuple", tuple(keys)) if keys[1:] else replace(keys[0], text="group")
        by = f"BY ({keys[0].text}, {keys[1].text})" if keys[1:] else f"BY {keys[0].text}"
    return s.add(
        f"GROUP {a.alias} {by}{s.parallel()}", [key, Field(a.alias, "bag", a.fields if a.has_schema else ())], a
    )


def group(s, a):
    grouped = _grouped(s, a)
    if s.rng.random() < 0.2:
        return grouped
    return s.project(grouped, [grouped.fields[0], *aggregates(s, a.alias, a.fields)])


def nested(s, a):
    grouped, bag, members, block = _grouped(s, a), a.alias, a.fields, []
    for _ in range(s.rng.randint(1, 3)):
        members = tuple(replace(each, text=f"${at}") for at, each in enumerate(members))
        keys, made, kind = [each for each in members if each.is_key], Expressions(s.rng, members), s.rng.random()
        if kind < 0.35 or not keys:
            steps = [f"FILTER {{}} BY {made.condition(1)}"]
        elif kind < 0.5:
            text, members = s.generate([made.value(depth=1) for _ in range(2)])
            steps = [f"FOREACH {{}} {text}"]
        else:
            members = s.some(keys, 2)
            steps = [f"{{}}.({', '.join(each.text for each in members)})"]
            order = s.ordering([Field(f"${at}", "") for at in range(len(members))])
            steps += ["DISTINCT {}"] if kind < 0.75 else [f"ORDER {{}} BY {order}", "LIMIT {} 2"]
        for step in steps:
            source, bag = bag, s.name("b")
            block.append(f"{bag} = {step.replace('{}', source)};")
    whole = [Field(bag, "bag", tuple(members) if a.has_schema else ())] * (s.rng.random() < 0.4)
    text, fields = s.generate([grouped.fields[0], *aggregates(s, bag, members), *whole])
    return s.add(f"FOREACH {grouped.alias} {{ {' '.join(block)} {text}; }}", fields, a)


def cogroup(s, a):
    b = s.other(a)
    if keys := key_pairs(s, a, b):
        key = Field("group", "tuple", tuple(keys[2])) if keys[2][1:] else replace(keys[2][0], text="group")
        bags = [Field(each.alias, "bag", each.fields if each.has_schema else ()) for each in (a, b)]
        inner = s.rng.choice(["", "", " INNER"])
        both = s.add(f"COGROUP {a.alias} BY {keys[0]}{inner}, {b.alias} BY {keys[1]}", [key, *bags], a, b)
        return s.project(both, [key, *aggregates(s, a.alias, a.fields), *aggregates(s, b.alias, b.fields)])
    return None


def cube(s, a):
    if a.keys and a.growth == 0:
        keys = [each for each in a.keys if each.type == "chararray"] or [
            Expressions(s.rng, a.fields).value("chararray")
        ]
        a = s.project(
            a, [s.rng.choice(keys), Expressions(s.rng, a.fields).value("chararray", 1), s.rng.choice(a.fields)]
        )
        operator = f"CUBE {a.alias} BY {s.rng.choice(['CUBE', 'ROLLUP'])}({a.fields[0].text}, {a.fields[1].text})"
        key = Field("group", "tuple", a.fields[:2])
        cubed = s.add(operator, [key, Field("cube", "bag", a.fields)], a)
        return s.project(cubed, [key, *aggregates(s, "cube", a.fields)])
    return None


def scalar(s, a):
    source = s.rng.choice(s.relations)
    everything = s.add(f"GROUP {source.alias} ALL", [Field("group", "chararray"), Field(source.alias, "bag")], source)
    total = s.project(everything, aggregates(s, source.alias, source.fields))
    scalars = [replace(each, text=f"{total.alias}.{each.text}") for each in total.fields]
    made = Expressions(s.rng, [*a.fields, *scalars])
    if s.rng.random() < 0.3:
        return s.add(
            f"FILTER {a.alias} BY {made.condition(1)} OR {scalars[0].text} IS NULL",
            a.fields,
            a,
            has_schema=a.has_schema,
        )
    return s.project(a, [*s.some(a.fields, 2), scalars[0], made.value()])


STATEMENTS = [
    compute, compute, compute, keep, keep, split, take_range, construct, flatten, flatten, distinct, sort, rank,
    unite, unite, join, join, join, cross, group, group, group, nested, nested, cogroup, cube, scalar,
]  # fmt: skip
