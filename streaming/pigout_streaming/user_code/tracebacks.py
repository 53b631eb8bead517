"""Tells of an exception in the user's code, in the user's own files and lines."""

import reprlib
import traceback
from collections.abc import Callable, Iterable
from pathlib import Path

from pigout_streaming.user_code.importing import JAVA_PACKAGES
from pigout_streaming.user_code.sources import decoded

_OURS = (str(Path(__file__).parents[1]), "<frozen importlib")
_FRAMES_AT_EACH_END = 10


class BadResult(Exception):
    """The user's code returned what cannot be used. The message says why, and what to do."""


class _Brief(reprlib.Repr):
    def __init__(self) -> None:
        super().__init__()
        self.maxstring = self.maxother = 300
        self.maxtuple = self.maxdict = 30


def brief(value: object) -> str:
    return _Brief().repr(value)[:2000]


def row_text(values: Iterable[object]) -> str:
    return f"({', '.join(map(brief, values))})"[:4000]


def summary(error: BaseException) -> str:
    if isinstance(error, BadResult):
        return str(error)
    if isinstance(error, SystemExit):
        return f"it called sys.exit({error.code!r})"
    if isinstance(error, ModuleNotFoundError) and error.name in JAVA_PACKAGES:
        return "importing Java classes is not supported; use a Python module instead"
    text = error.msg if isinstance(error, SyntaxError) else str(error)
    return f"{type(error).__name__}: {text[:2000]}".removesuffix(": ")


def frames(error: BaseException, origin: Callable[[str], str]) -> list[str]:
    """Lines to follow the summary. `origin` gives the name by which the user knows a file."""
    places = [
        (frame.f_code.co_filename, line, f", in {frame.f_code.co_name}")
        for frame, line in traceback.walk_tb(error.__traceback__)
        if not frame.f_code.co_filename.startswith(_OURS)
    ]
    if isinstance(error, SyntaxError) and error.filename:
        places = [place for place in places if not place[0].endswith("/ast.py")]
        places.append((error.filename, error.lineno or 1, ""))
    entries = [f'  File "{origin(file)}", line {line}{where}{_excerpt(file, line)}' for file, line, where in places]
    if len(entries) > 2 * _FRAMES_AT_EACH_END:
        entries[_FRAMES_AT_EACH_END:-_FRAMES_AT_EACH_END] = ["  ..."]
    lines = ["Traceback, with the most recent call last:", *entries] if entries else []
    if cause := error.__cause__:
        lines += [f"It was caused by {summary(cause)}", *frames(cause, origin)[1:]]
    return lines


def _excerpt(file: str, line: int) -> str:
    try:
        text = decoded(Path(file).read_bytes())[0].split("\n")[line - 1]
    except (OSError, SyntaxError, IndexError):
        return ""
    return f"\n    {text.strip()[:200]}"
