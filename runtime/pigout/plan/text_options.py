"""The options of text loaders and storers, such as `'-header -encoding latin-1'`."""

import codecs
import re
from collections.abc import Collection, Mapping
from typing import TypeAlias, get_args

from pigout.errors import suggestion
from pigout.latin import syntax
from pigout.source import SourceError
from pigout_streaming.model.text_formats import DateSpelling, Dialect

Options: TypeAlias = dict[str, list[str]]
"""The values that each option was given."""

OF_LINES = ("encoding", "skip", "header", "skipEmpty", "trim")
OF_TABLES = (*OF_LINES, "byName", "null", "decimal", "dates")
OF_PIG_STORAGE = ("schema", "noschema", "tagFile", "tagPath", "tagsource", "overwrite", *OF_TABLES)
OF_JSON = ("encoding", "skip", "skipEmpty", "byName", "multiline", "dates")

_VALUES = {
    "encoding": (r".+", "an encoding, as in `-encoding windows-1252`"),
    "skip": (r"[0-9]{1,6}", "a number of lines, as in `-skip 2`"),
    "null": (r".+", "the text that means null, as in `-null NA`"),
    "decimal": (r"[.,]", "the decimal mark, as in `-decimal ,` or `-decimal .`"),
    "dates": ("|".join(get_args(DateSpelling)), "`dmy`, `mdy`, `ymd` or `serial`"),
}
_OTHER_ENCODING_NAMES = {"ansi": "cp1252", "ucs2": "utf-16", "unicode": "utf-16", "windows31j": "cp932"}


def parse_options(setting: syntax.Text | None, owner: str, known: Collection[str]) -> Options:
    if setting is None:
        return {}
    names = {name.casefold(): name for name in known}
    words = [each.strip('"') for each in re.findall(r'"[^"]*"|\S+', setting.value)][::-1]
    options: Options = {}
    while words:
        written, equals, value = (word := words.pop()).lstrip("-").partition("=")
        name = names.get(written.casefold())
        if name is None or not word.startswith("-"):
            hint = suggestion(f"-{written}", (f"-{each}" for each in known), "options")
            raise SourceError(f"{owner} has no option `{word}`{hint}", setting.span)
        if name in _VALUES:
            value = value if equals else words.pop() if words else ""
            pattern, wanted = _VALUES[name]
            if not re.fullmatch(pattern, value := value.lower() if name == "dates" else value):
                raise SourceError(f"`-{name}` takes {wanted}", setting.span)
            value = _encoding(value, setting) if name == "encoding" else value
        elif name == "overwrite" and not equals and words and not words[-1].startswith("-"):
            value = words.pop()
        elif equals and name != "overwrite":
            raise SourceError(f"`-{name}` takes no value", setting.span)
        options.setdefault(name, []).append(value)
    return options


def dialect_of(options: Options, properties: Mapping[str, str]) -> Dialect:
    last = {name: values[-1] for name, values in options.items()}
    return Dialect(
        encoding=last.get("encoding"),
        record_end=properties.get("textinputformat.record.delimiter") or None,
        skip=int(last.get("skip", 0)),
        header="header" in last,
        by_name="byName" in last,
        skip_empty="skipEmpty" in last,
        trim="trim" in last,
        nulls=tuple(options.get("null", ())),
        decimal=None if "decimal" not in last else "," if last["decimal"] == "," else ".",
        dates=next((each for each in get_args(DateSpelling) if each == last.get("dates")), None),
    )


def _encoding(name: str, setting: syntax.Text) -> str:
    try:
        found = codecs.lookup(_OTHER_ENCODING_NAMES.get(re.sub(r"[\W_]", "", name).lower(), name)).name
        if found not in ("idna", "punycode") and "escape" not in found and "a".encode(found):
            return found
    except (LookupError, ValueError):
        pass
    common = ("utf-8", "utf-16", "windows-1252", "latin-1", "windows-1251", "shift_jis", "gbk", "euc-kr", "mac-roman")
    raise SourceError(f"there is no encoding `{name}`{suggestion(name, common, 'usual ones')}", setting.span)
