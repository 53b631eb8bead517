#!/usr/bin/env python3
"""Write tables with the shape of the PigMix benchmark's, spread over sites.

    generate.py OUT --mb 256 --sites us eu

Every site gets OUT/SITE/page_views (about --mb megabytes), page_views_sorted and
widegroupbydata; the first site also gets the user tables and widerow. Fields are
separated by ^A; maps and bags are in Pig's text notation, so PigStorage reads them.
The same arguments always give the same bytes. Standard library only.
"""

import argparse
import itertools
import random
import string
from pathlib import Path

ROW_BYTES = 1405
LETTERS = string.ascii_letters


def word(rng: random.Random, size: int) -> str:
    spread = max(1, size * 3 // 10)
    return "".join(rng.choices(LETTERS, k=rng.randint(size - spread, size + spread)))


def zipf(rng: random.Random, values: list[str], rows: int, nulls: float = 0.0) -> list[str]:
    weights = list(itertools.accumulate(1 / rank for rank in range(1, len(values) + 1)))
    drawn = rng.choices(values, cum_weights=weights, k=rows)
    return ["" if rng.random() < nulls else value for value in drawn]


def page_views(rng: random.Random, rows: int, users: list[str], terms: list[str]) -> list[str]:
    words = [word(rng, 10) for _ in range(200_000)]

    def a_map() -> str:
        values = rng.choices(words, k=rng.randint(6, 25))
        return "[" + ",".join(f"{key}#{value}" for key, value in zip(LETTERS, values, strict=False)) + "]"

    def a_bag() -> str:
        if rng.random() < 0.2:
            return ""
        return "{" + ",".join(f"({a_map()})" for _ in range(rng.randint(5, 9))) + "}"

    def numbers(count: int) -> list[str]:
        return [str(n) for n in range(1, count + 1)]

    revenues = [f"{rng.uniform(0, 5000):.4f}" for _ in range(100_000)]
    columns = (
        zipf(rng, users, rows, nulls=0.07),
        rng.choices(["1", "2"], k=rows),
        zipf(rng, numbers(20), rows),
        zipf(rng, terms, rows, nulls=0.2),
        zipf(rng, numbers(1_000_000), rows),
        zipf(rng, numbers(86_400), rows),
        zipf(rng, revenues, rows, nulls=0.05),
        (a_map() for _ in range(rows)),
        (a_bag() for _ in range(rows)),
    )
    return ["\x01".join(fields) for fields in zip(*columns, strict=True)]


def user_row(rng: random.Random, name: str) -> str:
    details = [word(rng, 10), word(rng, 20), word(rng, 10), word(rng, 2), str(rng.randrange(1600))]
    return "\x01".join([name, *("" if rng.random() < 0.2 else value for value in details)])


def write(folder: Path, lines: list[str]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with open(folder / "part-00000", "w", encoding="ascii") as file:
        file.writelines(line + "\n" for line in lines)


def first_field(line: str) -> str:
    return line[: line.index("\x01")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("out", type=Path)
    parser.add_argument("--mb", type=float, default=256, help="size of page_views at each site")
    parser.add_argument("--sites", nargs="+", default=["us", "eu"])
    args = parser.parse_args()

    rng = random.Random(2014)
    rows = int(args.mb * 1e6 / ROW_BYTES)
    users = [word(rng, 20) for _ in range(max(1000, rows // 4))]
    terms = [word(rng, 10) for _ in range(max(1000, rows // 4))]
    for site in args.sites:
        views = page_views(rng, rows, users, terms)
        write(args.out / site / "page_views", views)
        write(args.out / site / "page_views_sorted", sorted(views, key=first_field))
        wide = ["\x01".join([line] * 3) for line in views[: rows // 3]]
        write(args.out / site / "widegroupbydata", wide)

    home = args.out / args.sites[0]
    known = [user_row(rng, name) for name in users if rng.random() < 0.9]
    write(home / "users", known)
    write(home / "users_sorted", sorted(known, key=first_field))
    write(home / "power_users", known[:500])
    write(home / "power_users_samples", known[:500:2])
    cells = [str(n) for n in range(10_000)]
    names = zipf(rng, [word(rng, 20) for _ in range(10_000)], max(100, rows // 60))
    write(home / "widerow", ["\x01".join([name, *rng.choices(cells, k=500)]) for name in names])


if __name__ == "__main__":
    main()
