import struct

from pigout_hooks import Loader

RECORD = struct.Struct("<8sBdH")


class Readings(Loader):
    """Binary records of one size, so that any task can find the first one of its split."""

    schema = "station:chararray, month:int, celsius:double, wind:int"
    splittable = True

    def read(self, split):
        position = -(-split.start // RECORD.size) * RECORD.size
        split.file.seek(position)
        while (split.end is None or position < split.end) and (record := split.file.read(RECORD.size)):
            station, *numbers = RECORD.unpack(record)
            yield station.rstrip(b"\0").decode(), *numbers
            position += RECORD.size
