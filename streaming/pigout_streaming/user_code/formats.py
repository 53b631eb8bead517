"""The user's loaders and storers."""

from collections.abc import Iterator

import pyarrow as pa

from pigout_streaming.formats.contract import Reading, RowWriter, Writing
from pigout_streaming.model.user_code import UserFormat


def read(reading: Reading, file_format: UserFormat) -> Iterator[pa.Table]:
    raise NotImplementedError


def writer(writing: Writing, file_format: UserFormat) -> RowWriter:
    raise NotImplementedError
