"""Java counts text in UTF-16 units, so a character beyond U+FFFF counts twice. Python and DuckDB count it once."""

_WIDE = r"'[\x{10000}-\x{10FFFF}]'"


def to_units(text: str) -> str:
    """The text with one character for each UTF-16 unit."""
    if text.isascii():
        return text
    return "".join(each if each <= "\uffff" else _surrogates(ord(each) - 0x10000) for each in text)


def from_units(units: str) -> str:
    """Joins surrogate pairs. Half a pair becomes `?`, as it does when Java writes it."""
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass").encode(errors="replace").decode()


def _surrogates(offset: int) -> str:
    return chr(0xD800 + (offset >> 10)) + chr(0xDC00 + (offset & 0x3FF))


def is_ascii_sql(text: str) -> str:
    return f"(strlen({text}) = length({text}))"


def is_narrow_sql(text: str) -> str:
    """Whether every character is one unit. A wider one takes four bytes, so most text needs no search."""
    return f"(CASE WHEN strlen({text}) - length({text}) < 3 THEN true ELSE NOT regexp_matches({text}, {_WIDE}) END)"


def length_sql(text: str) -> str:
    doubled = f"length(regexp_replace({text}, {_WIDE}, '..', 'g'))"
    return f"CASE WHEN strlen({text}) - length({text}) < 3 THEN length({text}) ELSE {doubled} END"
