from pigout.errors import RunError


class Unreachable(RunError):
    """The connection could not be made, or broke. Trying again may work."""


class Refused(RunError):
    """A key or a setting is wrong. Trying again will not work."""
