"""Sizes and rates, as people write and read them."""

import re

_PREFIXES = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12, "ki": 2**10, "mi": 2**20, "gi": 2**30, "ti": 2**40}
_QUANTITY = re.compile(r"\s*(\d+(?:\.\d*)?|\.\d+)\s*((?i:[kmgt]i?)?)(B|(?i:bit))(/s)?\s*")


def parse_size(text: str) -> int:
    """Bytes. Raises ValueError."""
    return round(_parse(text, per_second=False, example="64MB"))


def parse_rate(text: str) -> float:
    """Bytes a second. Raises ValueError."""
    return _parse(text, per_second=True, example="10MB/s")


def _parse(text: str, per_second: bool, example: str) -> float:
    match = _QUANTITY.fullmatch(text)
    if match is None or (match[4] and not per_second):
        raise ValueError(f'write a number and a unit, like "{example}"; the units are B, KB, MB, GB, MiB and Mbit')
    value = float(match[1]) * _PREFIXES[match[2].lower()] / (1 if match[3] == "B" else 8)
    if value < 1:
        raise ValueError("it must be at least one byte")
    return value


def format_size(size: float) -> str:
    for unit in ("B", "KB", "MB", "GB"):
        if size < 999.95:
            return f"{size:.0f} B" if unit == "B" else f"{size:.1f} {unit}"
        size /= 1000
    return f"{size:.1f} TB"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
