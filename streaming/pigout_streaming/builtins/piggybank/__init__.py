"""The everyday evaluation functions of piggybank, Pig's library of contributed Java, by their full class names."""

from pigout_streaming.builtins.piggybank import choices, iso_dates, numbers, texts, tuples, windows

_PACKAGE = "org.apache.pig.piggybank.evaluation."

FUNCTIONS = {
    _PACKAGE + name: function
    for family in (choices, iso_dates, numbers, texts, tuples, windows)
    for name, function in family.FUNCTIONS.items()
}
WRITERS = iso_dates.WRITERS
