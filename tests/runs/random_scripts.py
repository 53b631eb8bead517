"""Random scripts, each with its answer worked out in plain Python.

Every relation has the fields (k:chararray, n:int, v:long), so that any statement can follow any other.
"""

from collections import defaultdict
from dataclasses import dataclass

FIELDS = "(k:chararray, n:int, v:long)"
WORDS = [None, "ash", "ash", "Birch", "elm", "é", "東京", "a b", "x'y"]


@dataclass(frozen=True)
class Relation:
    alias: str
    rows: list


def random_rows(rng):
    count = rng.choice([0, 1, 12, 40, 40])
    return [
        (rng.choice(WORDS), rng.choice([None, -3, 0, 1, 1, 2, 7]), rng.choice([None, *range(9)])) for _ in range(count)
    ]


def as_line(row):
    return "\t".join("" if value is None else str(value) for value in row)


def nulls_first(row):
    return [(value is not None, value) for value in row]


def present(rows, column):
    return [row[column] for row in rows if row[column] is not None]


def total(values):
    return sum(values) if values else None


def grouped(rows, key):
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups


def keep_positive(rng, a, b):
    return f"FILTER {a.alias} BY n > 0 OR k == 'elm'", [r for r in a.rows if (r[1] or 0) > 0 or r[0] == "elm"]


def compute(rng, a, b):
    rows = [(k, None if v is None else v % 3, None if None in (n, v) else n * n + v) for k, n, v in a.rows]
    return f"FOREACH {a.alias} GENERATE k, (int)(v % 3) AS n, n * n + v AS v", rows


def forget_a_column(rng, a, b):
    return f"FOREACH {a.alias} GENERATE k, n, 1L AS v", [(k, n, 1) for k, n, _ in a.rows]


def unite(rng, a, b):
    return f"UNION {a.alias}, {b.alias}", a.rows + b.rows


def distinct(rng, a, b):
    return f"DISTINCT {a.alias} PARALLEL_HERE", list(set(a.rows))


def fold(rng, a, b):
    x = a.alias
    rows = [
        (k, max(present(g, 1), default=None), total(present(g, 2))) for k, g in grouped(a.rows, lambda r: r[0]).items()
    ]
    return f"FOREACH (GROUP {x} BY k PARALLEL_HERE) GENERATE group AS k, MAX({x}.n) AS n, SUM({x}.v) AS v", rows


def count_by_two(rng, a, b):
    rows = [(*key, len(present(g, 0))) for key, g in grouped(a.rows, lambda r: r[:2]).items()]
    return f"FOREACH (GROUP {a.alias} BY (k, n) PARALLEL_HERE) GENERATE FLATTEN(group) AS (k, n), COUNT($1) AS v", rows


def fold_all(rng, a, b):
    x = a.alias
    rows = [(min(present(a.rows, 0), default=None), min(present(a.rows, 1), default=None), len(a.rows))]
    return f"FOREACH (GROUP {x} ALL) GENERATE MIN({x}.k) AS k, MIN({x}.n) AS n, COUNT_STAR({x}) AS v", rows * bool(
        a.rows
    )


def fold_distinct(rng, a, b):
    x = a.alias
    rows = [
        (k, len({r[1] for r in g}), total({r[2] for r in g if (r[1] or 0) > 0} - {None}))
        for k, g in grouped(a.rows, lambda r: r[0]).items()
    ]
    block = (
        f"ns = DISTINCT {x}.n; up = FILTER {x} BY n > 0; vs = DISTINCT up.v; "
        "GENERATE group AS k, (int)COUNT_STAR(ns) AS n, SUM(vs) AS v;"
    )
    return f"FOREACH (GROUP {x} BY k PARALLEL_HERE) {{ {block} }}", rows


def best_of_each(rng, a, b):
    groups = grouped(a.rows, lambda r: r[1]).values()
    rows = [row for g in groups for row in sorted(g, key=lambda r: nulls_first((r[2], r[0])), reverse=True)[:2]]
    block = f"s = ORDER {a.alias} BY v DESC, k DESC; t = LIMIT s 2; GENERATE FLATTEN(t) AS (k, n, v);"
    return f"FOREACH (GROUP {a.alias} BY n PARALLEL_HERE) {{ {block} }}", rows


def cogroup(rng, a, b):
    sides = [(0, row) for row in a.rows] + [(1, row) for row in b.rows]
    groups = grouped(sides, lambda each: (each[1][0], each[0] if each[1][0] is None else None))
    rows = [
        (k, sum(side == 0 for side, _ in g), total(present([row for side, row in g if side], 2)))
        for (k, _), g in groups.items()
    ]
    pair = f"COGROUP {a.alias} BY k, (FOREACH {b.alias} GENERATE *) BY k PARALLEL_HERE"
    return f"FOREACH ({pair}) GENERATE group AS k, (int)COUNT_STAR($1) AS n, SUM($2.v) AS v", rows


def join(rng, a, b):
    keep = rng.choice(["", "LEFT", "RIGHT", "FULL"])
    hint = rng.choice(["", "USING 'skewed'", *["USING 'replicated'"] * 2 * (keep in ("", "LEFT"))])

    def match(left, right):
        return left[:2] == right[:2] and None not in left[:2]

    nothing = (None, None, None)
    pairs = [(left, right) for left in a.rows for right in b.rows if match(left, right)]
    if keep in ("LEFT", "FULL"):
        pairs += [(left, nothing) for left in a.rows if not any(match(left, right) for right in b.rows)]
    if keep in ("RIGHT", "FULL"):
        pairs += [(nothing, right) for right in b.rows if not any(match(left, right) for left in a.rows)]
    joined = f"JOIN {a.alias} BY (k, n) {keep}, (FOREACH {b.alias} GENERATE *) BY (k, n) {hint} PARALLEL_HERE"
    if rng.random() < 0.5:
        side = rng.choice([0, 1])
        rows = [(*key, len(g)) for key, g in grouped(pairs, lambda pair: pair[side][:2]).items()]
        by_key = f"GROUP ({joined}) BY (${3 * side}, ${3 * side + 1})"
        return f"FOREACH ({by_key}) GENERATE FLATTEN(group) AS (k, n), COUNT_STAR($1) AS v", rows
    return f"FOREACH ({joined}) GENERATE $0 AS k, $4 AS n, $5 AS v", [(left[0], *right[1:]) for left, right in pairs]


def top(rng, a, b):
    count = rng.choice([0, 3, 20])
    return f"LIMIT (ORDER {a.alias} BY k, n, v PARALLEL_HERE) {count}", sorted(a.rows, key=nulls_first)[:count]


def limit_after_filter(rng, a, b):
    rows = [row for row in sorted(a.rows, key=nulls_first) if row[2] is not None][:5]
    return f"LIMIT (FILTER (ORDER {a.alias} BY k, n, v PARALLEL_HERE) BY v IS NOT NULL) 5", rows


def through_nested_values(rng, a, b):
    packed = f"FOREACH {a.alias} GENERATE (k, v) AS t, ['n', n, 'other', 5] AS m, {{(v, k), (0L, k)}} AS b"
    moved = f"FILTER ({packed}) BY t.$0 IS NOT NULL"
    spread = f"FOREACH ({moved}) GENERATE t.$0 AS k, m#'n' AS n, FLATTEN(b) AS (v, unused)"
    return f"FOREACH ({spread}) GENERATE k, n, v", [(k, n, x) for k, n, v in a.rows if k is not None for x in (v, 0)]


def cross(rng, a, b):
    rows = [(left[0], right[1], left[2]) for left in a.rows for right in b.rows if None is not left[1] == right[2]]
    pairs = f"CROSS {a.alias}, (FOREACH {b.alias} GENERATE *) PARALLEL_HERE"
    return f"FOREACH (FILTER ({pairs}) BY $1 == $5) GENERATE $0 AS k, $4 AS n, $2 AS v", rows


def rank(rng, a, b):
    dense, descending = rng.choice(["", "DENSE"]), rng.choice(["", "DESC"])
    keys = [row[:2] for row in a.rows]
    ordered = sorted(set(keys) if dense else keys, key=nulls_first, reverse=bool(descending))
    ranked = f"RANK {a.alias} BY k {descending}, n {descending} {dense} PARALLEL_HERE"
    return f"FOREACH ({ranked}) GENERATE k, n, $0 AS v", [(*key, ordered.index(key) + 1) for key in keys]


def number_in_order(rng, a, b):
    rows = [(k, number, v) for number, (k, _, v) in enumerate(sorted(a.rows, key=nulls_first), 1)]
    return f"FOREACH (RANK (ORDER {a.alias} BY k, n, v PARALLEL_HERE)) GENERATE k, (int)$0 AS n, v", rows


def number_anyhow(rng, a, b):
    rows = [("row", 0, number + 1) for number in range(len(a.rows))]
    return f"FOREACH (RANK {a.alias}) GENERATE 'row' AS k, 0 AS n, $0 AS v", rows


def stream(rng, a, b):
    return f"STREAM {a.alias} THROUGH `sed /^ash/p` AS {FIELDS}", a.rows + [row for row in a.rows if row[0] == "ash"]


def share_of_all(rng, a, b):
    name = f"all{rng.getrandbits(32)}"
    size = len(b.rows) or None
    rows = [(k, size, size and size + len(g)) for k, g in grouped(a.rows, lambda r: r[0]).items()]
    counted = f"FOREACH (GROUP {b.alias} ALL) GENERATE COUNT_STAR($1) AS size"
    generated = f"group AS k, (int){name}.size AS n, COUNT_STAR($1) + {name}.size AS v"
    return f"FOREACH (GROUP {a.alias} BY k PARALLEL_HERE) GENERATE {generated}", rows, f"{name} = {counted};"


STATEMENTS = [
    keep_positive, compute, forget_a_column, unite, unite, distinct, fold, count_by_two, fold_all, fold_distinct,
    best_of_each, cogroup, join, join, top, limit_after_filter, through_nested_values,
    cross, cross, rank, number_in_order, number_anyhow, stream, stream, share_of_all,
]  # fmt: skip
MOST_ROWS = 2000


def random_script(rng, tables):
    """The statements that follow the loads of `tables`, and all the relations."""
    relations, lines = list(tables), []
    for number in range(rng.randint(2, 6)):
        first = relations[-1] if rng.random() < 0.6 else rng.choice(relations)
        text, rows, *earlier = rng.choice(STATEMENTS)(rng, first, rng.choice(relations))
        if len(rows) <= MOST_ROWS:
            relations.append(Relation(f"r{number}", rows))
            lines += [*earlier, f"r{number} = {text};"]
    return lines, relations
