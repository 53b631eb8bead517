"""The two ways in which a reader gives up on a file."""


class Damaged(Exception):
    """The bytes are not what the format prescribes."""


class Unreadable(Exception):
    """The file is sound, but holds what the LOAD cannot take. The message continues a sentence about the file."""
