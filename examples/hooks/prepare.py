"""Makes up weather readings at two sites: python prepare.py [FOLDER]"""

import random
import struct
import sys
from pathlib import Path

STATIONS = {"north": ["abisko", "inari", "tromso"], "south": ["cadiz", "malta", "tromso"]}
READINGS = 20_000


def main(folder: Path) -> None:
    chance = random.Random(7)
    (folder / "office").mkdir(parents=True, exist_ok=True)
    for site, stations in STATIONS.items():
        usual = 0 if site == "north" else 15
        rows = [
            (
                chance.choice(stations),
                chance.randrange(1, 13),
                round(chance.gauss(usual, 8), 1),
                chance.randrange(5, 90),
            )
            for _ in range(READINGS)
        ]
        (folder / site).mkdir(exist_ok=True)
        (folder / site / "readings.tsv").write_text("".join("\t".join(map(str, row)) + "\n" for row in rows))
        records = (struct.pack("<8sBdH", station.encode(), *numbers) for station, *numbers in rows)
        (folder / site / "readings.bin").write_bytes(b"".join(records))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent / "data")
