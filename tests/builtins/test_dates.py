"""DuckDB's dates are those of the Python definitions, and those are the standard library's where it has them."""

import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import duckdb
import pytest

from pigout_streaming.builtins.contract import Value
from pigout_streaming.dates import iso, parsing, periods, printing
from pigout_streaming.dates.gregorian import DAY, HOUR, BadDate, months_between
from pigout_streaming.dates.zones import at_instant, zone_named
from pigout_streaming.model.expressions import Cast
from tests.builtins.calls import DATETIME, LONG, PIGGYBANK, TEXT, Evaluator, bind, column, constant

ZONES = [0, 19800, -12600, "America/New_York", "Europe/Paris", "Australia/Lord_Howe"]
CHANGE_OF_THE_CLOCKS = 1_615_705_200_000
EVERYDAY_PATTERNS = [
    "dd/MMM/yyyy:HH:mm:ss Z",
    "yyyy-MM-dd HH:mm:ss",
    "yyyy-MM-dd'T'HH:mm:ss.SSSZZ",
    "yyyy-MM-dd HH:mm:ss.SSSSSS",
    "MM/dd/yyyy",
    "M/d/yy h:mm a",
    "yyyyMMddHHmmss",
    "EEE MMM dd HH:mm:ss Z yyyy",
    "EEEE, d MMMM YYYY",
    "dd-MMM-yy",
    "yyyy-MM",
    "MMM d HH:mm:ss",
    "HH:mm '100%'",
]
RARE_PATTERNS = [
    "xxxx-'W'ww-e",
    "y D k",
    "EEE MMM d",
    "hh:mm",
    "yyyyMMddhhmm",
    "yyyy-MM-dd z",
    "G C w S ZZZ",
    "mm:ss.SS",
    "yyyy H:m:s",
]


def moments(seed, count=150):
    chance = random.Random(seed)
    instants = [
        lambda: chance.randint(-(10**12), 3 * 10**12),
        lambda: (
            CHANGE_OF_THE_CLOCKS + chance.randint(-3, 3) * DAY * chance.choice([1, 30]) + chance.randint(-9, 9) * HOUR
        ),
        lambda: chance.randint(-(10**14), 10**15),
    ]
    return [at_instant(chance.choice(instants)(), chance.choice(ZONES)) for _ in range(count)]


def damaged(texts):
    chance = random.Random(0)
    places = [chance.randrange(len(text)) for text in texts]
    return [
        f"{text[:at]}{chance.choice(['', *'01239 :'])}{text[at + 1 :]}" for text, at in zip(texts, places, strict=True)
    ]


def readable(read, texts):
    answers = {}
    for text in texts:
        try:
            answers[text] = iso.render(read(text))
        except BadDate:
            answers[text] = None
    return answers


def as_text(value):
    return Value(Cast(value.expr, TEXT), TEXT)


@pytest.mark.parametrize("pattern", EVERYDAY_PATTERNS + RARE_PATTERNS)
def test_printing_by_a_pattern(evaluate, pattern):
    given = moments(pattern)
    answers = evaluate(bind("ToString", column(0, DATETIME), constant(pattern)), (DATETIME, [*given, None]))
    assert answers == [*(printing.render(each, pattern) for each in given), None]


@pytest.mark.parametrize("pattern", EVERYDAY_PATTERNS + RARE_PATTERNS)
def test_reading_by_a_pattern(evaluate, pattern):
    texts = [printing.render(each, pattern) for each in moments(pattern)]
    texts += damaged(texts) + [text.replace("+00:00", "Z") for text in texts]
    for name in "UTC", "America/New_York":
        zone = zone_named(name)
        answers = readable(lambda text, zone=zone: at_instant(parsing.parse(text, pattern, zone).millis, zone), texts)
        expected = {text: answer for text, answer in answers.items() if answer}
        call = bind("ToDate", column(0, TEXT), constant(pattern), constant(name))
        assert evaluate(as_text(call), (TEXT, list(expected))) == list(expected.values())
    expected = readable(lambda text: parsing.parse(text, pattern, 0, keeps_offset=True), texts)
    call = bind(PIGGYBANK + "datetime.convert.CustomFormatToISO", column(0, TEXT), constant(pattern))
    assert evaluate(call, (TEXT, list(expected))) == list(expected.values())


@pytest.mark.parametrize("pattern", EVERYDAY_PATTERNS)
def test_an_everyday_pattern_needs_no_python(evaluate, monkeypatch, pattern):
    texts = [printing.render(at_instant(1_600_000_000_000 + 99 * HOUR * each, -12600), pattern) for each in range(90)]
    expected = [printing.render(parsing.parse(text, pattern, 0), pattern) for text in texts]
    monkeypatch.delattr(parsing, "parse")
    monkeypatch.delattr(printing, "render")
    call = bind("ToString", bind("ToDate", column(0, TEXT), constant(pattern)), constant(pattern))
    assert evaluate(call, (TEXT, texts)) == expected


@pytest.mark.parametrize("zone", ["UTC", "+08:00", "America/New_York"])
def test_casts_in_the_default_zone(zone):
    forms = "yyyy-MM-dd", "yyyy-MM-dd HH:mm", "yyyy-MM-dd'T'HH:mm:ss.SSSSSSSSSZZ", "yyyy-MM-dd'T'HH:mm:ss.S'Z'"
    given = moments(zone)
    texts = [printing.render(each, form) for each in given for form in forms]
    expected = readable(lambda text: iso.read(text, zone_named(zone)), texts + damaged(texts))
    evaluate = Evaluator()
    evaluate.compiler.use_time_zone(zone)
    read = Value(Cast(column(0, TEXT).expr, DATETIME), DATETIME)
    assert evaluate(as_text(read), (TEXT, list(expected))) == list(expected.values())
    made = evaluate(as_text(bind("ToDate", column(0, LONG))), (LONG, [each.millis for each in given]))
    assert made == [iso.render(at_instant(each.millis, zone_named(zone))) for each in given]


@pytest.mark.parametrize("period", ["P1D", "PT-90M", "P1M", "P1Y1M", "P2W1DT1H", "PT36H0.5S", "P-3M", "P", "P9000Y"])
def test_periods(evaluate, period):
    given = moments(period)
    for name, sign in ("AddDuration", 1), ("SubtractDuration", -1):
        calls = [as_text(bind(name, column(0, DATETIME), each)) for each in (constant(period), column(1, TEXT))]
        expected = [iso.render(periods.plus(each, periods.period_of(period, sign))) for each in given]
        assert evaluate.columns(calls, (DATETIME, given), (TEXT, [period] * len(given))) == [expected, expected]


def test_months_between(evaluate):
    ends, starts = moments(1, 1000), moments(2, 1000)
    call = bind("MonthsBetween", column(0, DATETIME), column(1, DATETIME))
    assert evaluate(call, (DATETIME, ends), (DATETIME, starts)) == [
        months_between(at_instant(end.millis, start.place).local, start.local)
        for end, start in zip(ends, starts, strict=True)
    ]


def test_fields_are_the_standard_librarys(evaluate):
    given = [each for each in moments(0, 1000) if each.zone and 0 < each.millis < 10**14]
    names = "Year", "Month", "Day", "Hour", "Minute", "Second", "MilliSecond", "WeekYear", "Week"
    answers = evaluate.columns([bind(f"Get{name}", column(0, DATETIME)) for name in names], (DATETIME, given))
    for moment, fields in zip(given, zip(*answers, strict=True), strict=True):
        local = (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(milliseconds=moment.millis)).astimezone(
            ZoneInfo(moment.zone)
        )
        assert fields == (*local.timetuple()[:6], local.microsecond // 1000, *local.isocalendar()[:2])


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        ("soon", [], "cannot read `soon`: it is not written like 2021-03-14"),
        ("2021-02-30", [], "the day must be from 1 to 28, not 30"),
        ("13/01/2021", ["MM/dd/yyyy"], "as `MM/dd/yyyy`: the month must be from 1 to 12, not 13"),
        ("2021-03-14 02", ["yyyy-MM-dd HH", "US/Eastern"], "the clocks of America/New_York skip that time"),
    ],
)
def test_text_that_is_no_date_fails_with_the_reason(evaluate, text, settings, message):
    with pytest.raises(duckdb.Error, match=message):
        evaluate(bind("ToDate", column(0, TEXT), *map(constant, settings)), (TEXT, [text]))
