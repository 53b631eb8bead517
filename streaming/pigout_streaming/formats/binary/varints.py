"""Integers in groups of seven bits, as Avro and Thrift write them."""

from typing import BinaryIO

from pigout_streaming.formats.binary.damage import Damaged


def varint(number: int) -> bytes:
    groups = bytearray()
    while number > 127:
        groups.append(number & 127 | 128)
        number >>= 7
    return bytes([*groups, number])


def read_varint(stream: BinaryIO) -> int:
    number = 0
    for shift in range(0, 70, 7):
        if not (byte := stream.read(1)):
            raise Damaged("it ends too early")
        number |= (byte[0] & 127) << shift
        if byte[0] < 128:
            return number
    raise Damaged("a number has no end")
