"""The options that wrappers pass to Pig's own command."""


def test_a_wrappers_line(sites, run):
    sites.write("s.pig", "SET one; SET two; SET three; cat here")
    sites.write("here", "local\n")
    sites.write("p.properties", "# why\none = a\\\n   b\ntwo: 1\n")
    options = ["-x", "local", "-Dtwo=2", "-D", "three=3", "-propertyFile", "p.properties", "-stop_on_failure", "-F"]
    finished = run("submit", *options, "-t", "ColumnMapKeyPrune", "-l", "log", "-f", "s.pig", cwd=sites.folder)
    assert finished.out.splitlines() == ["one=ab", "two=2", "three=3", "local"]
    assert not (sites.folder / "log").exists()


def test_check_needs_no_input_and_runs_nothing(sites):
    sites.write("a/kept", "")
    script = "rm kept absent\nx = LOAD 'absent' AS (a);\nSTORE x INTO 'out';"
    assert sites.command("submit", script, "-check").err == "script.pig syntax OK\n"
    assert sites.command("submit", script + "DUMP y;", "-c", "-l", "log").status == 2
    assert "there is no relation `y`" in (sites.folder / "log").read_text()
    assert sites.everything() == ["a/kept"]


def test_dryrun_writes_the_substituted_script(sites):
    assert sites.command("submit", "mkdir $d", "-dryrun", "-param", "d=new").status == 0
    assert (sites.folder / "script.pig.substituted").read_text() == "mkdir new"
    assert sites.everything() == []


def test_without_multiquery_each_store_is_a_batch(sites):
    sites.write("a/in", "1\n")
    assert "Phase 2" in sites.command("explain", "x = LOAD 'in'; STORE x INTO 'p'; STORE x INTO 'q';", "-M").out
