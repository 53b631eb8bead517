"""What `ls`, `fs -ls`, `fs -du` and `fs -count` print, in the columns that Pig and Hadoop use."""

from collections.abc import Callable, Iterator, Sequence

from pigout.script.commands import Show
from pigout.storage.file_actions import Match
from pigout_streaming.files.interface import Entry

DEPTHS = {"-ls -d": 0, "-cat": 0, "-text": 0, "ls": 1, "cat": 1, "-ls": 1} | dict.fromkeys(
    ("-ls -R", "-du", "-du -s", "-count"), -1
)
"""How far each command looks into a folder."""


def listing(command: Show, matches: Sequence[Match], uri: Callable[[str], str]) -> Iterator[str]:
    def named(entry: Entry) -> str:
        return uri(entry.path).removeprefix("file:")

    for match in matches:
        top, everything = match.entry, (match.entry, *match.below)
        shown = match.below if top.is_folder and command.form not in ("-ls -d", "-du -s") else (top,)
        match command.form:
            case "ls":
                yield from (uri(each.path) + ("\t<dir>" if each.is_folder else f"<r 1>\t{each.size}") for each in shown)
            case "-du" | "-du -s":
                for entry in shown:
                    if entry is top or entry.path.rpartition("/")[0] == top.path.rstrip("/"):
                        size = _bytes(everything, entry.path)
                        yield f"{size}  {size}  {named(entry)}"
            case "-count":
                folders = sum(each.is_folder for each in everything)
                yield f"{folders:12} {len(everything) - folders:12} {_bytes(everything, top.path):18} {named(top)}"
            case _ if command.names_only:
                yield from map(named, shown)
            case _:
                if command.form == "-ls" and top.is_folder and shown:
                    yield f"Found {len(shown)} items"
                for entry in shown:
                    # A site tells no mode, replicas, owner, group, day or time.
                    kind, size = ("d", 0) if entry.is_folder else ("-", entry.size)
                    yield f"{kind}?????????   - - - {size:10} - - {named(entry)}"


def _bytes(entries: Sequence[Entry], path: str) -> int:
    within = f"{path.rstrip('/')}/"
    return sum(each.size for each in entries if not each.is_folder and f"{each.path}/".startswith(within))
