"""Random well-typed expressions over some fields."""

import re

from tests.differential.values import BIG, NUMBERS, REAL, SCALARS, WHOLE, Field

CONSTANTS = {
    "int": ["0", "1", "2", "3", "-1", "7", "2147483647"],
    "long": ["0L", "1L", "3L", "-5L", "4294967296L"],
    "float": ["0.5f", "2.0f", "-1.25f"],
    "double": ["0.0", "1.5", "2.0", "-0.25", "1e7"],
    "biginteger": ["2BI", "10000000000000000000000BI"],
    "bigdecimal": ["1.50BD", "3BD"],
    "chararray": ["'ash'", "''", "'a'", "'e'", "'Z'", "' '", "'12'", "'x\\'y'", "'\\u00e9'"],
    "boolean": ["true", "false"],
    "datetime": ["ToDate('2022-06-15T12:00:00Z')", "ToDate(0L)"],
}
# `<type>` stands for any expression of that type, and `<a|b>` for one of either.
FORMS = {
    "int": [
        "(<int> + <int>)", "(<int> - <int|bytearray>)", "(<int> * <int>)", "(<int> / <int>)", "(<int> % 3)",
        "(-(<int> + 1))", "(int)<long|float|double|chararray|bytearray>", "INDEXOF(<chararray>, 'a')",
        "LAST_INDEX_OF(<chararray>, 's')", "ROUND(<float>)", "GetYear(<datetime>)", "GetHour(<datetime>)",
        "GetWeek(<datetime>)", "GetDay(<datetime>)", "(int)<map>#'a'",
    ],
    "long": [
        "(<long> + <int|long>)", "(<int> - <long>)", "(<long> * <long|bytearray>)", "(<long> / <int|long>)",
        "(<long> % 7)", "(long)<int|double|chararray|bytearray|biginteger>",
        "SIZE(<chararray|bytearray|tuple|bag|map>)", "ROUND(<double>)", "ToMilliSeconds(<datetime>)",
        "DaysBetween(<datetime>, <datetime>)", "MonthsBetween(<datetime>, <datetime>)", "ToUnixTime(<datetime>)",
        "COUNT(<bag>)",
    ],
    "float": [
        "(<float> + <int|float>)", "(<float> * <long|float>)", "(<float> / <float>)", "(float)<int|double|bytearray>",
    ],
    "double": [
        "(<double> + <int|long|float|double>)", "(<int|double> - <double>)", "(<double> * <double|bytearray>)",
        "(<int|double> / <double>)", "(double)<int|long|float|chararray|bytearray|bigdecimal>", "FLOOR(<double>)",
        "CEIL(<float|double>)", "SQRT(<double|int>)", "(-(<double> + 0.0))",
    ],
    "biginteger": [
        "(<biginteger> + <biginteger>)", "(<biginteger> * <biginteger>)", "(biginteger)<int|long>",
        "(<biginteger> - <biginteger>)",
    ],
    "bigdecimal": [
        "(<bigdecimal> + <bigdecimal>)", "(<bigdecimal> * <bigdecimal>)", "(bigdecimal)<int|long|biginteger>",
    ],
    "chararray": [
        "UPPER(<chararray>)", "LOWER(<chararray>)", "TRIM(<chararray>)", "LTRIM(<chararray>)",
        "CONCAT(<chararray>, <chararray>)", "CONCAT(<chararray>, '-', <chararray>)",
        "REPLACE(<chararray>, '[aeiou]+', '_')", "REPLACE(<chararray>, '(s)(h)', '\\$2\\$1')",
        "REGEX_EXTRACT(<chararray>, '([a-z]+)', 1)",
        "(chararray)<int|long|float|double|boolean|bytearray|bigdecimal|datetime>",
        "SUBSTRING((chararray)<int|long>, 1, 3)", "SPRINTF('%s/%d', <chararray>, <int>)",
        "ToString(<datetime>, 'yyyy-MM-dd HH:mm EEE')", "(chararray)<map>#'b'",
    ],
    "boolean": [
        "(<condition> ? true : false)", "STARTSWITH(<chararray>, 'a')", "(boolean)<chararray|bytearray>",
    ],
    "datetime": [
        "AddDuration(<datetime>, 'P1M')", "SubtractDuration(<datetime>, 'P1Y2DT3H')", "ToDate((long)<int> * 1000L)",
    ],
    "condition": [
        "(<condition> AND <condition>)", "(<condition> OR <condition>)", "(NOT <condition>)",
        "<chararray> MATCHES '.*[a-e].*'", "<chararray> MATCHES '(?i)a\\\\w+'", "<int> IN (1, 2, 7)",
        "<chararray> IN ('ash', 'elm')", "<boolean> == true", "<bytearray> > 1", "<bytearray> == 'ash'",
        "<int|long> < <double|long>", "SIZE(<bag|map>) > 0",
    ],
}  # fmt: skip
_FIELD = re.compile(r"\bf\d|(?<!\\)\$\d|\bgroup\b")
_HOLE = re.compile(r"<([a-z|]+)>")


class Expressions:
    def __init__(self, rng, fields):
        self._rng = rng
        members = [
            Field(f"{each.text}.${at}", member.type, member.members, member.summable, member.distinct)
            for each in fields
            if each.type == "tuple"
            for at, member in enumerate(each.members)
        ]
        self._fields = [*fields, *members]

    def of_type(self, type_):
        return [each for each in self._fields if each.type == type_]

    def value(self, type_=None, depth=2):
        """A field, or an expression described as one."""
        type_ = type_ or self._rng.choice(
            [*(each.type for each in self._fields if each.type in SCALARS), *NUMBERS, "chararray"]
        )
        text = self._text(type_, depth)
        computed = Field(text, type_, summable=type_ not in REAL, distinct=type_ not in ("bigdecimal", "datetime"))
        return next((each for each in self._fields if each.text == text), computed)

    def condition(self, depth=2):
        rng = self._rng
        if depth and rng.random() < 0.45:
            return self._form("condition", depth)
        if rng.random() < 0.3:
            return f"{rng.choice(self._fields).text} IS {rng.choice(['', 'NOT ', 'NOT '])}NULL"
        type_ = rng.choice(
            [each.type for each in self._fields if each.type in SCALARS and each.type != "boolean"] or WHOLE
        )
        operator = rng.choice(["==", "!=", "!=", "<", "<=", ">", ">="])
        return f"{self._text(type_, depth)} {operator} {self._text(type_, 0, constant=0.6)}"

    def _text(self, type_, depth, constant=0.1):
        rng, fields = self._rng, self.of_type(type_)
        if type_ == "condition":
            return f"({self.condition(depth)})"
        if type_ in FORMS and depth and rng.random() < (0.65 if fields else 0.95):
            return self._choice(type_, depth - 1) if rng.random() < 0.15 else self._form(type_, depth)
        if fields and (type_ not in CONSTANTS or rng.random() > constant):
            return rng.choice(fields).text
        if constant < 0.5 and type_ in (*NUMBERS, "chararray") and (untyped := self.of_type("bytearray")):
            return f"({type_}){rng.choice(untyped).text}"
        return rng.choice(CONSTANTS[type_])

    def _choice(self, type_, depth):
        one, other = self._text(type_, depth), self._text(type_, depth)
        return self._rng.choice(
            [
                f"({self.condition(depth)} ? {one} : {other})",
                f"({self.condition(depth)} ? {one} : null)",
                f"(CASE WHEN {self.condition(0)} THEN {one} WHEN {self.condition(0)} THEN {other} END)",
                f"(CASE {self._text('int', 0)} WHEN 1 THEN {one} ELSE {other} END)",
            ]
        )

    def _form(self, type_, depth):
        def options(hole):
            rare = (*BIG, "datetime")
            return [
                each
                for each in hole.split("|")
                if self.of_type(each) or (each in FORMS and each not in rare) or each == type_
            ]

        def fill(hole):
            text = self._text(self._rng.choice(options(hole[1])), depth - 1)
            # A cast takes no other cast or sign straight after it, and one constant in brackets is a tuple.
            return f"({text})" if re.match(r"\([a-z]+\)[^ ]", text) else text

        forms = [form for form in FORMS[type_] if all(map(options, _HOLE.findall(form)))]
        text = _HOLE.sub(fill, self._rng.choice(forms))
        if " MATCHES " in text and not _FIELD.search(text):
            # Pig folds a MATCHES of two constants to null.
            return f"{text.rpartition(' MATCHES ')[0]} == 'ash'"
        return text
