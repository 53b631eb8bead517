"""The functions whose answers depend on more of a script than their call."""


def test_the_default_time_zone_holds_at_every_site(sites):
    """The lines are Apache Pig's. As a recorded case, the setting would outlive the script in the recorder's JVM."""
    sites.write("b/events", "3\t2021-01-03T00:30:00-08:00\n5\t2024-01-31\n4\t2019-12-30T08:00:00\n")
    script = """
        SET pig.datetime.default.tz 'America/New_York';
        a = LOAD 'hdfs://b/events' AS (id:int, at:datetime);
        b = FOREACH a GENERATE id, at, ToDate(id * 4000000000L), ToDate(CONCAT('0', (chararray)id, ' +0100'), 'MM Z');
        c = ORDER b BY id;
        d = FOREACH c GENERATE *, ToDate(CONCAT('2021-0', (chararray)id));
        STORE d INTO 'hdfs://c/out';
    """
    sites.submit(script)
    assert [line.replace(":00.000", "").split("\t")[1:] for line in sites.lines("c/out")] == [
        ["2021-01-03T00:30-08:00", "1970-05-19T17:20-04:00", "2000-02-29T18:00-05:00", "2021-03-01T00:00-05:00"],
        ["2019-12-30T08:00-05:00", "1970-07-05T00:26:40.000-04:00", "2000-03-31T18:00-05:00", "2021-04-01T00:00-04:00"],
        ["2024-01-31T00:00-05:00", "1970-08-20T07:33:20.000-04:00", "2000-04-30T19:00-04:00", "2021-05-01T00:00-04:00"],
    ]


def test_an_unknown_default_time_zone_is_refused(sites):
    finished = sites.command("submit", "SET pig.datetime.default.tz 'Mars/Olympus';")
    assert finished.status == 2
    assert "script.pig:1:29: `Mars/Olympus` is not a time zone" in finished.err


def test_digits_alone_are_a_year_with_a_warning(sites):
    sites.write("a/days", "20210314\n")
    finished = sites.command("submit", "a = LOAD 'hdfs://a/days' AS (day:datetime); DUMP a;")
    assert finished.out == "(20210314-01-01T00:00:00.000Z)\n"
    assert "digits alone is read as a year" in finished.err


def test_a_bloom_filter_is_read_from_what_the_script_stored(sites):
    sites.write("a/small", "Lund\nMetz\n")
    sites.write("b/large", "Nara\nMetz\nTurku\nLund\n")
    sites.submit("""
        DEFINE build BuildBloom('jenkins', '100', '0.001');
        small = LOAD 'hdfs://a/small' AS (town:chararray);
        built = FOREACH (GROUP small ALL) GENERATE build(small.town);
        STORE built INTO 'hdfs://a/filter';
        exec;
        DEFINE may_match Bloom('hdfs://a/filter');
        large = LOAD 'hdfs://b/large' AS (town:chararray);
        kept = FILTER large BY may_match(town);
        STORE kept INTO 'hdfs://b/out';
    """)
    assert sites.lines("b/out") == ["Metz", "Lund"]


def test_unique_ids_differ_between_sites(sites):
    for site in "ab":
        sites.write(f"{site}/rows", "x\n" * 50)
    sites.submit("""
        a = LOAD 'hdfs://a/rows,hdfs://b/rows';
        b = FOREACH a GENERATE UniqueID() AS id;
        c = FOREACH b GENERATE id, id AS again;
        STORE c INTO 'hdfs://c/out';
    """)
    pairs = [line.split("\t") for line in sites.lines("c/out")]
    assert all(id_ == again for id_, again in pairs)
    assert len({id_ for id_, _ in pairs}) == 100
