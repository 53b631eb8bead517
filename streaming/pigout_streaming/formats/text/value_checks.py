"""Warns of values that do not fit their declared type, by their likely cause."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pigout_streaming.formats.contract import UNTYPED_COMMA
from pigout_streaming.formats.text.findings import Findings
from pigout_streaming.formats.text.grid import Mask, Positions, bytes_of, mask_of, matching, offsets_of
from pigout_streaming.formats.text.spellings import CURRENCY, GROUP_MARK, SPACE, iso_day
from pigout_streaming.model.text_formats import Dialect
from pigout_streaming.model.types import BIG_NUMBERS, BagType, Field, MapType, Scalar, TupleType
from pigout_streaming.sql.parse_scalars import parse_bytes

_DIGITS = {Scalar.INT: 9, Scalar.LONG: 18}
"""How many always fit."""
_ARROW_TYPES = {
    Scalar.INT: pa.int32(),
    Scalar.LONG: pa.int64(),
    Scalar.FLOAT: pa.float64(),
    Scalar.DOUBLE: pa.float64(),
}
_DECIMAL = r"-?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]{1,3})?"
_DAY = r"\d{4}-((0[1-9]|1[0-2])-(0[1-9]|1\d|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)"
_ORDINARY = {
    Scalar.BOOLEAN: "(?i:true|false)",
    Scalar.INT: r" *-?(\d{1,9}|1\d{9})(\.0*)? *",
    Scalar.LONG: r" *-?(\d{1,18}|[1-8]\d{18})(\.0*)? *",
    Scalar.FLOAT: f" *{_DECIMAL} *",
    Scalar.DOUBLE: f" *{_DECIMAL} *",
    Scalar.DATETIME: rf"{_DAY}([T ]([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d{{1,9}})?)?(Z|[-+][01]\d:[0-5]\d)?)?",
}
_AMOUNT = r"\d[\d.,]*"
_NEVER_NUMBERS = {
    r" *[-+]?[1-9]\d{0,2}(,\d\d\d)+(\.\d+)? *": (
        "has commas between its thousands; add the option `-decimal .`, or `-decimal ,` if it is a decimal comma"
    ),
    rf" *[-+]?(\d+|\d{{1,3}}((\.|{GROUP_MARK})\d\d\d)+),\d+([eE][-+]?\d+)? *| *[-+]?\d{{1,3}}(\.\d\d\d){{2,}} *": (
        "has a decimal comma, or points between its thousands; add the option `-decimal ,`"
    ),
    rf" *[-+]?\d{{1,3}}({GROUP_MARK}\d\d\d)+(\.\d+)? *": "has marks between its thousands; add the option `-decimal .`",
    rf" *(-?({CURRENCY})({SPACE})*-?{_AMOUNT}|-?{_AMOUNT}({SPACE})*({CURRENCY})|\(({CURRENCY})?{_AMOUNT}\)"
    rf"|{_AMOUNT}-|\xe2\x88\x92{_AMOUNT}) *": (
        "has a currency's sign, or a spreadsheet's minus; add the option `-decimal .` or `-decimal ,`"
    ),
}
_BRACKETS: dict[type, tuple[str, str, str]] = {
    TupleType: ("tuple", "(", ")"),
    BagType: ("bag", "{", "}"),
    MapType: ("map", "[", "]"),
}
_NULL_WORD = re.compile(rb"(?i)#?n/?a|null|none|nil|\\N|-|\?")
_SPACES = re.compile(rf"^(?:{SPACE})+|(?:{SPACE})+$".encode())


def check_text(values: pa.Array, rows: "Positions | None", dialect: Dialect, findings: Findings) -> bool:
    """Whether all are UTF-8. `rows` has where each row's values begin, unless each row has one."""
    if bytes_of(values).max(initial=0) < 0x80:
        return True
    try:
        values.view(pa.string()).validate(full=True)
    except pa.ArrowInvalid:
        tail = r"[\x80-\xbf]"
        character = (
            rf"[\x00-\x7f]|[\xc2-\xdf]{tail}|(\xe0[\xa0-\xbf]|\xed[\x80-\x9f]|[\xe1-\xec\xee\xef]{tail}){tail}"
            rf"|(\xf0[\x90-\xbf]|[\xf1-\xf3]{tail}|\xf4[\x80-\x8f]){tail}{tail}"
        )
        bad = np.flatnonzero(~matching(values, f"({character})*") & mask_of(values.is_valid()))
        if dialect.encoding:
            message = f"a value has bytes that are not {dialect.encoding}; check the option `-encoding`"
        else:
            message = "a value has bytes that are not UTF-8; name the file's encoding, as in `-encoding windows-1252`"
        findings.of_values(message, bad if rows is None else np.searchsorted(rows, bad, "right") - 1)
        return False
    return True


def check_untyped(values: pa.Array, rows: "Positions | None", findings: Findings) -> None:
    """A task reports this only if one of its casts gave null. `rows` is as for `check_text`."""
    found = np.flatnonzero(matching(values, r" *[-+]?\d[\d.]*,[\d,.]+ *"))
    findings.of_values(UNTYPED_COMMA, found if rows is None else np.searchsorted(rows, found, "right") - 1)


def checked(values: pa.Array, field: Field, dialect: Dialect, findings: Findings) -> pa.Array:
    """Makes null whatever the cast to the field's type would, which then has nothing more to report.

    Big numbers are left alone, since for them Pig's cast fails rather than gives null.
    """
    type_ = field.type
    subject = f"a value of `{field.name}`" if field.name else "a value"
    if not isinstance(type_, Scalar) or type_ not in _ORDINARY:
        check_text(values, None, dialect, findings)
        if type_ in BIG_NUMBERS:
            _check_big(values, subject, findings)
        return values if isinstance(type_, Scalar) else _with_brackets(values, subject, type(type_), findings)
    lengths = np.diff(offsets_of(values))
    if not lengths.all() and pc.equal(values, pa.scalar(b"")).true_count:
        values = _without(values, lengths == 0)
    if _are_plain_numbers(values, type_, int(lengths.max(initial=0))):
        return values
    rows = np.flatnonzero(~matching(values, _ORDINARY[type_]) & mask_of(values.is_valid()))
    nulled = f"{subject} that is not {'an' if type_ is Scalar.INT else 'a'} {type_} was read as null"
    is_null = np.zeros(len(values), bool)
    for pattern, cause in _NEVER_NUMBERS.items() if type_ in _ARROW_TYPES else ():
        if len(rows) and (found := matching(values.take(rows), pattern)).any():
            findings.of_values(f"{nulled}: it {cause}", rows[found])
            is_null[rows[found]], rows = True, rows[~found]
    odd = values.take(rows).dictionary_encode()
    verdicts = [_verdict(text, type_, subject, nulled) for text in odd.dictionary.to_pylist()]
    distinct = {verdict: number for number, verdict in enumerate(dict.fromkeys(verdicts))}
    numbers = np.array([distinct[verdict] for verdict in verdicts], int)[odd.indices.to_numpy()]
    for message, number in distinct.items():
        if message:
            findings.of_values(message, rows[numbers == number])
            is_null[rows[numbers == number]] = message.startswith(nulled)
    return _without(values, is_null) if is_null.any() else values


def _check_big(values: pa.Array, subject: str, findings: Findings) -> None:
    """The cast will fail, and the failure then names the cause and the line."""
    rows = np.flatnonzero(~matching(values, f"({_DECIMAL})?") & mask_of(values.is_valid()))
    for pattern, cause in _NEVER_NUMBERS.items() if len(rows) else ():
        found = matching(values.take(rows), pattern)
        findings.of_values(f"{subject} {cause}", rows[found])
        if not len(rows := rows[~found]):
            return


def _with_brackets(values: pa.Array, subject: str, kind: type, findings: Findings) -> pa.Array:
    """A value that lacks one of its brackets is surely null. The cast reports subtler faults."""
    noun, opening, closing = _BRACKETS[kind]
    odd = np.flatnonzero(mask_of(pc.invert(pc.and_(pc.starts_with(values, opening), pc.ends_with(values, closing)))))
    if not len(odd):
        return values
    texts, nulled = values.take(odd), f"{subject} that is not a {noun} was read as null"
    unopened, unclosed = matching(texts, rf"[^\{opening}]+"), matching(texts, rf"\{opening}[^\{closing}]*")
    findings.of_values(f"{nulled}: it has no `{opening}`", odd[unopened])
    findings.of_values(f"{nulled}: it has no `{closing}`, as when the separator cuts it", odd[unclosed])
    return _without(values, np.isin(np.arange(len(values)), odd[unopened | unclosed]))


def _without(values: pa.Array, nulls: Mask) -> pa.Array:
    return pc.if_else(pa.array(nulls), pa.scalar(None, values.type), values)


def _are_plain_numbers(values: pa.Array, type_: Scalar, longest: int) -> bool:
    if type_ not in _ARROW_TYPES:
        return False
    data = bytes_of(values)
    highest = data.max(initial=0)
    if highest <= ord("9") and longest <= _DIGITS.get(type_, 300) and data.min(initial=255) >= ord("0"):
        return True
    # Arrow also reads hexadecimal, `inf` and `nan`, whose letters all come after E.
    if highest > ord("E"):
        return False
    try:
        values.view(pa.string()).cast(_ARROW_TYPES[type_])
    except pa.ArrowInvalid:
        return False
    return True


def _verdict(text: bytes, type_: Scalar, subject: str, nulled: str) -> str | None:
    if _fits(text, type_):
        if type_ in _DIGITS and re.search(rb"\.\d*[1-9]\d* *$", text):
            return f"{subject} lost its fraction, since the field is {'an' if type_ is Scalar.INT else 'a'} {type_}"
        if type_ is Scalar.DATETIME and re.fullmatch(rb"\d{5,}(\.\d+)?|\d\d?-\d\d?-\d\d?( .*)?", text):
            return f"{subject} was read with its first number as the year; {_date_advice(text)}"
        return None
    if (trimmed := _SPACES.sub(b"", text)) != text and (not trimmed or _fits(trimmed, type_)):
        return f"{nulled}: it has spaces around it; add the option `-trim`"
    if _NULL_WORD.fullmatch(text):
        return f"{nulled}; if `{text.decode()}` means null, add the option `-null {text.decode()}`"
    if type_ is Scalar.DATETIME:
        day = re.sub(rb"[ T,]+\d\d?:.*", b"", text)
        if re.fullmatch(rb"\d{5}\.\d+", text) or iso_day(day, "dmy") or iso_day(day, "mdy"):
            return f"{nulled}: it is not spelled as in 2024-01-31; {_date_advice(text)}"
    elif type_ is not Scalar.BOOLEAN and re.fullmatch(rb"[^\d]{1,4}\d[\d.,]*|-?\d[\d.,]*[^\d.,]{1,5}", text):
        return f"{nulled}: it has a unit or a word beside its number; load it as a chararray, and use REGEX_EXTRACT"
    return nulled


def _fits(text: bytes, type_: Scalar) -> bool:
    if type_ is not Scalar.DATETIME:
        return parse_bytes(text, type_) is not None
    from pigout_streaming.dates import gregorian, iso, zones  # Only a script with datetimes pays for the import.

    try:
        iso.read(text.decode(errors="replace"), zones.zone_named("UTC"))
    except gregorian.BadDate:
        return False
    return True


def _date_advice(text: bytes) -> str:
    if re.fullmatch(rb"\d{5}(\.\d+)?", text):
        return "if it is a spreadsheet's count of days, add the option `-dates serial`"
    return "add the option `-dates dmy`, `-dates mdy` or `-dates ymd`"
