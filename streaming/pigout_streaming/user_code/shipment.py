"""Gives a task the files that the script ships."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from pigout_streaming.model.user_code import ShippedFile


@contextmanager
def unpacked(shipment: Sequence[ShippedFile]) -> Iterator[None]:
    """Within the block, the user's code can be called."""
    if not any(each.dialect for each in shipment):
        yield
        return
    from pigout_streaming.user_code.session import Session  # Most tasks call no Python of the user's.

    with TemporaryDirectory(prefix="pigout-code-") as folder:
        write_files(shipment, Path(folder))
        with Session(shipment, Path(folder)).entered():
            yield


def write_files(shipment: Sequence[ShippedFile], folder: Path) -> None:
    for each in shipment:
        file = folder / each.path
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(each.content)
        file.chmod(0o700 if each.executable else 0o600)
