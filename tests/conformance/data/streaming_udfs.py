"""Functions as Pig's users write them for streaming_python."""

from pig_util import outputSchema


@outputSchema("shown:chararray")
def show(*values):
    print("showing", values)
    return repr(values)


@outputSchema("half:double")
def half(number):
    return None if number is None else number / 2


@outputSchema("day:datetime")
def first_of_month(moment):
    return moment and moment.replace(day=1, tzinfo=None)


@outputSchema("mixed:(i:int, f:float, d:double, small:chararray, yes:boolean, raw:bytearray, n:bigdecimal)")
def mixed():
    return "12", 1 / 3, 1, 1e-5, True, "é".encode(), "1.50"


@outputSchema("words:{(word:chararray)}")
def words(text):
    return (text or "-").split()


@outputSchema("facts:map[]")
def facts(name):
    return {"name": name or "-", "tiny": 1e-7, "size": size(name)}


# @outputSchema("size:int")
def size(text):
    return len(text or "")
