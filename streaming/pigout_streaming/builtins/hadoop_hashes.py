"""The hash functions of Hadoop's Bloom filters: Bob Jenkins's lookup3, and Austin Appleby's MurmurHash2."""

import struct

_WORD = 0xFFFFFFFF
_MURMUR_FACTOR = 0x5BD1E995


def _rotated(word: int, places: int) -> int:
    return (word << places | word >> 32 - places) & _WORD


def jenkins(data: bytes, seed: int) -> int:
    a = b = c = (0xDEADBEEF + len(data) + seed) & _WORD
    blocks: list[tuple[int, int, int]] = list(struct.iter_unpack("<III", data + bytes(-len(data) % 12)))
    for number, (first, second, third) in enumerate(blocks, 1):
        a, b, c = (a + first) & _WORD, (b + second) & _WORD, (c + third) & _WORD
        if number < len(blocks):
            # Each step changes two words, and the next step takes the three in the next order.
            for places in 4, 6, 8, 16, 19, 4:
                a, b, c = b, (c + b) & _WORD, (a - c) & _WORD ^ _rotated(c, places)
        else:
            for places in 14, 11, 25, 16, 4, 14, 24:
                a, b, c = b, ((c ^ b) - _rotated(b, places)) & _WORD, a
            return b
    return c


def murmur(data: bytes, seed: int) -> int:
    whole = len(data) - len(data) % 4
    code = seed ^ len(data)
    for (word,) in struct.iter_unpack("<I", data[:whole]):
        word = word * _MURMUR_FACTOR & _WORD
        code = (code * _MURMUR_FACTOR ^ (word ^ word >> 24) * _MURMUR_FACTOR) & _WORD
    if whole < len(data):
        # Hadoop takes these from the last, and with their signs, which reach into the higher bits.
        for place, (byte,) in enumerate(struct.iter_unpack("b", data[whole:][::-1])):
            code ^= byte << 8 * place
        code = code * _MURMUR_FACTOR & _WORD
    code = (code ^ code >> 13) * _MURMUR_FACTOR & _WORD
    return code ^ code >> 15
