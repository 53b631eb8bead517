"""MultiStorage: a folder for each value of the key fields."""

from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pigout_streaming.formats.archives import Packer
from pigout_streaming.formats.compression import SUFFIXES
from pigout_streaming.formats.contract import BadFile, Writing
from pigout_streaming.formats.text.encodings import stored_separator
from pigout_streaming.formats.text.grid import bytes_of
from pigout_streaming.formats.text.pig_storage import is_open, lines_of, literal
from pigout_streaming.formats.text.unquoted import check_stored
from pigout_streaming.model.text_formats import MultiStorage
from pigout_streaming.sql.parse_scalars import decode

_HELD_BYTES = 64 << 20
_LONGEST_NAME = 230
_RESERVED = (".", "..", "_SUCCESS", "_attempts")
_HIDDEN = "a row was stored in a folder whose name begins with `_` or `.`, which a LOAD skips; change its key"


class MultiWriter:
    """Holds lines back, and writes one file at a time, so that there may be any number of keys."""

    def __init__(self, writing: Writing, multi: MultiStorage) -> None:
        self._writing, self._multi = writing, multi
        self._separator = stored_separator(multi.separator, None)
        self._held: dict[tuple[str, ...], list[bytes]] = {}
        self._held_bytes = 0
        self._files: Counter[tuple[str, ...]] = Counter()

    def add(self, rows: pa.Table) -> None:
        for batch in rows.to_batches():
            if batch.num_rows:
                self._add(batch.columns)
        if self._held_bytes > _HELD_BYTES:
            self.finish()

    def finish(self) -> None:
        for names, pieces in self._held.items():
            file = Packer(self._writing.create(self._path(names)), self._multi.packing.codec)
            file.write(b"".join(pieces))
            file.close()
            self._files[names] += 1
        self._held, self._held_bytes = {}, 0

    def _add(self, columns: list[pa.Array]) -> None:
        keys, kept = self._split_open(columns[0]) if is_open(columns) else self._split(columns)
        check_stored(kept, self._separator, self._writing.warn)
        lines = lines_of(kept, self._separator)
        texts = [pc.replace_substring(key.cast(pa.large_binary()), "/", "-").fill_null(b"null") for key in keys]
        paths = pc.binary_join_element_wise(*texts, literal(b"/")).dictionary_encode()
        numbers = paths.indices.to_numpy()
        lines, counts = lines.take(np.argsort(numbers, kind="stable")), np.bincount(numbers)
        for path, count, end in zip(paths.dictionary.to_pylist(), counts, np.cumsum(counts), strict=True):
            names = tuple(name or "null" for name in decode(path).split("/"))
            if any(name in _RESERVED or "\0" in name for name in names) or len(path) > _LONGEST_NAME:
                raise BadFile(f"the key {'/'.join(names)[:60]!r} cannot name a folder of MultiStorage; change it first")
            if any(name.startswith(("_", ".")) for name in names):
                self._writing.warn(_HIDDEN, int(count))
            self._held.setdefault(names, []).append(bytes_of(lines.slice(end - count, count)).tobytes())
        self._held_bytes += lines.nbytes

    def _split(self, columns: list[pa.Array]) -> tuple[list[pa.Array], list[pa.Array]]:
        """The key fields, and those to write. Where Pig drops the last field, it keeps the separator before it."""
        dropped = self._multi.keys if self._multi.drops_keys else ()
        kept = [column for at, column in enumerate(columns) if at not in dropped]
        kept += [pa.nulls(len(columns[0]), pa.binary())] * (len(columns) - 1 in dropped)
        return [columns[at] for at in self._multi.keys], kept

    def _split_open(self, rows: pa.Array) -> tuple[list[pa.Array], list[pa.Array]]:
        widths = pc.list_value_length(rows).fill_null(0).to_numpy()
        if widths.min() <= (last := max(self._multi.keys)):
            raise BadFile(f"a row has no field ${last} to be MultiStorage's key; declare the fields with AS")
        values, starts = rows.flatten(), np.cumsum(widths) - widths
        keys = [values.take(starts + at) for at in self._multi.keys]
        if not self._multi.drops_keys:
            return keys, [rows]
        is_key, is_last = np.zeros((2, len(values)), bool)
        is_key[np.concatenate([starts + at for at in self._multi.keys])] = is_last[starts + widths - 1] = True
        kept = np.flatnonzero(~is_key | is_last)
        offsets = np.concatenate([[0], np.flatnonzero(is_last[kept]) + 1])
        return keys, [pa.LargeListArray.from_arrays(offsets, values.take(pa.array(kept, mask=is_key[kept])))]

    def _path(self, names: tuple[str, ...]) -> str:
        """Pig's, such as `key.gz/key-0,003.gz`. A reducer's number is told from a mapper's when it is committed."""
        suffix = SUFFIXES[self._multi.packing.codec] if self._multi.packing.codec else ""
        _, number, *more = self._writing.part.split("-")
        task = [f"{int(number):05,}", *more, *([str(self._files[names])] if self._files[names] else [])]
        return "/".join(name + suffix for name in (*names, "-".join([*names, *task])))
