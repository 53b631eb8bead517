"""Writes the made-up page views and users of the revenue example, the same bytes every time."""

import argparse
import random
from collections.abc import Iterable, Iterator
from pathlib import Path

VIEWS = {"us": 24_000, "eu": 18_000, "asia": 14_000}
USERS = 2_000
SEGMENTS = {"consumer": 9, "small business": 5, "education": 3, "enterprise": 2, "government": 1}
SECTIONS = ("news", "sport", "travel", "finance", "science", "recipes")
REFERRERS = ("https://search.example.org/results", "https://social.example.net/feed", "https://mail.example.com/", "")
BROWSERS = ("Firefox/128.0 (X11; Linux)", "Chrome/126.0 (Windows NT 10.0)", "Safari/17.5 (iPhone)")
MIDNIGHT = 1_700_006_400

Row = tuple[object, ...]


def users(rng: random.Random, names: list[str]) -> Iterator[Row]:
    segments = rng.choices(list(SEGMENTS), weights=list(SEGMENTS.values()), k=len(names))
    for name, segment in zip(names, segments, strict=True):
        yield name, f"{name}@example.com", segment


def page_views(rng: random.Random, names: list[str], count: int) -> Iterator[Row]:
    """One day's log. A tenth of the visitors are not signed in, and some leave within a second."""
    for second in sorted(rng.choices(range(86_400), k=count)):
        yield (
            "" if rng.random() < 0.1 else rng.choice(names),
            MIDNIGHT + second,
            f"/{rng.choice(SECTIONS)}/article-{rng.randrange(100_000)}",
            rng.choice(REFERRERS),
            rng.choice(BROWSERS),
            int(rng.expovariate(1 / 12)),
            f"{rng.expovariate(1 / 0.4):.2f}",
        )


def write(folder: Path, rows: Iterable[Row]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "part-00000").open("w", encoding="ascii", newline="\n") as file:
        file.writelines("\t".join(map(str, row)) + "\n" for row in rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    beside = Path(__file__).with_name("data")
    parser.add_argument("target", nargs="?", type=Path, default=beside, help="gets one folder a site")
    target = parser.parse_args().target

    rng = random.Random(7)
    names = [f"user{number:04}" for number in range(USERS)]
    write(target / "us" / "users", users(rng, names))
    for site, count in VIEWS.items():
        write(target / site / "page_views", page_views(rng, names, count))


if __name__ == "__main__":
    main()
