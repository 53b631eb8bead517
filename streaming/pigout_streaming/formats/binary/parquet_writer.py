"""Writes Parquet as Pig's ParquetStorer lays it out."""

import io

import pyarrow as pa
import pyarrow.parquet as pq

from pigout_streaming.formats.binary.exported import Exporter, Sink
from pigout_streaming.formats.binary.parquet_footer import ELEMENT, with_pig_bags
from pigout_streaming.formats.binary.parquet_reader import OWN_MARK
from pigout_streaming.formats.contract import Writing
from pigout_streaming.model.binary_formats import Parquet
from pigout_streaming.model.types import BagType, MapType, Scalar, TupleType, Type

_ROW_GROUP_BYTES = 64 << 20
_AS_PIG_READS = {Scalar.DATETIME: Scalar.LONG, Scalar.BIGINTEGER: Scalar.BIGDECIMAL}


class ParquetWriter:
    def __init__(self, writing: Writing, file_format: Parquet) -> None:
        schema = file_format.row and file_format.row.type
        assert isinstance(schema, TupleType)
        self._writing, self._schema, self._codec = writing, schema, file_format.codec
        self._exporter = Exporter(schema, writing.warn, pa.timestamp("ms", "UTC"), pa.decimal128(38, 0), _element)
        self._open: tuple[Sink, pq.ParquetWriter] | None = None
        self._pending: list[pa.Table] = []
        self._pending_bytes = 0

    def add(self, rows: pa.Table) -> None:
        self._pending.append(self._exporter.table(rows))
        self._pending_bytes += rows.nbytes
        if self._pending_bytes >= _ROW_GROUP_BYTES:
            self._flush()

    def finish(self) -> None:
        sink, parquet = self._flush()
        parquet.add_key_value_metadata({**OWN_MARK, b"pig.schema": _text(self._schema)[1:-1].encode()})
        file, sink.target = sink.target, (tail := io.BytesIO())
        parquet.close()
        file.write(with_pig_bags(tail.getvalue(), self._schema))

    def _flush(self) -> tuple[Sink, pq.ParquetWriter]:
        if self._open is None:
            sink = Sink(self._writing.create(f"part-{self._writing.part}.parquet"))
            schema = self._exporter.empty().schema
            self._open = sink, pq.ParquetWriter(sink, schema, compression=self._codec, store_schema=False)
        if count := sum(each.num_rows for each in self._pending):
            self._open[1].write_table(pa.concat_tables(self._pending), row_group_size=count)
        self._pending, self._pending_bytes = [], 0
        return self._open


def _element(tuples: pa.Array) -> tuple[pa.Field, pa.Array]:
    return pa.field(ELEMENT, tuples.type, nullable=False), tuples


def _text(type_: Type) -> str:
    match type_:
        case TupleType(fields):
            return f"({','.join(f'{field.name}: {_text(field.type)}' for field in fields or ())})"
        case BagType(item, name):
            return f"{{{name}: {_text(item)}}}" if name else f"{{{_text(item)}}}"
        case MapType(value):
            return f"map[{_text(value)}]"
    return _AS_PIG_READS.get(type_, type_).value
