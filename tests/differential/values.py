"""The fields of generated relations, and the awkward text that they are loaded from."""

from dataclasses import dataclass

WHOLE = ("int", "long")
REAL = ("float", "double")
BIG = ("biginteger", "bigdecimal")
NUMBERS = (*WHOLE, *REAL)
SCALARS = (*NUMBERS, *BIG, "chararray", "boolean", "datetime")


@dataclass(frozen=True)
class Field:
    """`text` is how a script refers to it. The flags keep scripts away from what Pig leaves undefined."""

    text: str
    type: str
    members: tuple["Field", ...] = ()
    """The fields of a tuple or of a bag's tuples."""
    summable: bool = True
    """False if a sum's last digits may depend on the order of its terms."""
    distinct: bool = True
    """False if equal values may print differently, so that which of them stands for a group is chance."""

    @property
    def is_key(self):
        return self.distinct and self.type in (*SCALARS, "bytearray")


TEXTS = [
    "ash",
    "ash",
    "Ash",
    "elm",
    " elm ",
    "a b",
    "é",
    "grüße",
    "東京",
    "😀x",
    "ｚ",
    "x'y",
    "a,b",
    "12",
    "-7",
    "3.5",
    "null",
]
CELLS = {
    "int": ["0", "1", "1", "2", "3", "7", "-3", "100", "2147483647", "-2147483648", "2.9", " 4", "x", "+5", "007"],
    "long": ["0", "1", "2", "3", "-9", "86400000", "4294967296", "9223372036854775807", "12L", "1e3", "many"],
    "float": ["0.0", "1", "1.5", "-2.25", "0.125", "3", "1024.5", "2f", "?"],
    "double": ["0.0", "1", "1.5", "2.5", "-2.25", "0.0009765625", "3", "1e7", "1,5", ".5"],
    "wild": ["NaN", "Infinity", "-Infinity", "-0.0", "0.0", "0.1", "1e300", "4.9E-324", "123456.789", "-0.5", "1e-4"],
    "chararray": TEXTS,
    "bytearray": ["1", "2", "3", "10", "2.5", "-4", "ash", "é", "true", "1"],
    "boolean": ["true", "false", "TRUE", "False", "true", "yes", "1"],
    "datetime": [
        "2024-02-29T23:59:59.999Z", "2023-12-31T22:00:00.000-05:00", "2021-01-03", "1969-07-20T20:17:40Z",
        "2024-03-31T01:30:00+05:30", "2000-01-01T00:00",
    ],
    "biginteger": ["0", "1", "2", "-3", "123456789012345678901234567890", "9223372036854775808"],
    "bigdecimal": ["0", "1.10", "2.5", "-0.001", "12345678901234567890.123456789", "1E+3"],
    "tuple": ["(1,ash)", "(2,)", "(,elm)", "(3,a b)", "(x,y)", "(1,ash)"],
    "bag": ["{}", "{(ash,1)}", "{(elm,2),(ash,1),(elm,2)}", "{(,3),(oak,)}", "{(ash,7),(b,-1)}"],
    "map": ["[]", "[a#1]", "[a#2,b#ash]", "[b#3,c#]", "[a#2.5,c#7]"],
}  # fmt: skip
_DECLARED = {"wild": "double", "tuple": "(p:int,q:chararray)", "bag": "{(w:chararray,n:int)}", "map": "map[]"}
_MEMBERS = {
    "tuple": (Field("p", "int"), Field("q", "chararray")),
    "bag": (Field("w", "chararray"), Field("n", "int")),
}


def random_kinds(rng):
    return ["chararray", "int", *rng.choices([*CELLS, "int", "chararray", "long", "double"], k=rng.randint(1, 4))]


def declaration(name, kind):
    return f"{name}:{_DECLARED.get(kind, kind)}"


def loaded_field(name, kind):
    return Field(name, "double" if kind == "wild" else kind, _MEMBERS.get(kind, ()), summable=kind != "wild")


def random_table(rng, kinds):
    """Lines with nulls, repeats, and too few or too many fields."""
    lines = []
    for _ in range(rng.choice([1, 6, 12, 12, 20])):
        cells = ["" if rng.random() < 0.12 else rng.choice(CELLS[kind]) for kind in kinds]
        luck = rng.random()
        lines.append(
            "\t".join(cells[: rng.randint(1, len(cells))] if luck < 0.08 else cells + ["more"] * (luck > 0.95))
        )
        lines += lines[-1:] * (rng.random() < 0.1)
    return "".join(f"{line}\n" for line in lines)
