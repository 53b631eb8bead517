"""Scripts whose shape makes planning delicate."""

from collections import Counter

import pytest


def numbers(sites, path, values):
    sites.write(path, "".join(f"{value}\n" for value in values))


def test_a_replicated_join_whose_sides_both_lie_at_several_sites(sites):
    for path, values in {"a/big": [1, 2], "c/big": [2, 3], "b/big": [3], "a/small": [2], "b/small": [3]}.items():
        numbers(sites, path, values)
    big, small = "LOAD '/big,hdfs://b/big,hdfs://c/big' AS (k)", "LOAD '/small,hdfs://b/small' AS (k)"
    sites.submit(f"STORE (JOIN ({big}) BY k, ({small}) BY k USING 'replicated') INTO 'out';")
    assert sorted(sites.lines("a/out")) == ["2\t2", "2\t2", "3\t3", "3\t3"]


@pytest.mark.parametrize("keep", ["", "LEFT"])
def test_a_replicated_join_keeps_the_left_sides_order(sites, keep):
    numbers(sites, "a/in", range(5000, -1, -1))
    top = "LIMIT (ORDER (LOAD 'in' AS (k:int)) BY k) 5"
    sites.submit(f"STORE (JOIN ({top}) BY k {keep}, (LOAD 'in' AS (k:int)) BY k USING 'replicated') INTO 'out';")
    assert sites.lines("a/out") == [f"{k}\t{k}" for k in range(5)]


def test_a_random_key_is_drawn_once(sites):
    numbers(sites, "a/in", range(300))
    numbers(sites, "a/keys", range(3))
    sites.submit("""x = LOAD 'in' AS (n:int); keys = LOAD 'keys' AS (k:int);
    STORE (FOREACH (GROUP x BY (int)(RANDOM() * 3) PARALLEL 4) GENERATE group, x) INTO 'bags';
    STORE (FOREACH (GROUP x BY (int)(RANDOM() * 3) PARALLEL 4) GENERATE COUNT(x)) INTO 'counts';
    STORE (JOIN x BY (int)(RANDOM() * 3), keys BY k PARALLEL 4) INTO 'joined';""")
    assert sorted(line[0] for line in sites.lines("a/bags")) == ["0", "1", "2"]
    assert (len(sites.lines("a/counts")), sum(map(int, sites.lines("a/counts")))) == (3, 300)
    joined = [line.split("\t") for line in sites.lines("a/joined")]
    assert sorted(int(n) for n, _ in joined) == list(range(300))


@pytest.mark.parametrize("paths", ["/in,/in", "/in,hdfs://b/in"])
def test_splitting_and_uniting_again_and_again(sites, paths):
    numbers(sites, "a/in", range(10))
    numbers(sites, "b/in", range(10))
    step = "SPLIT x INTO even IF k % 2 == 0, odd OTHERWISE; x = UNION (FOREACH even GENERATE k + 2 AS k), odd;\n"
    sites.submit(f"x = LOAD '{paths}' AS (k:int);\n{step * 25}STORE x INTO 'out';")
    assert Counter(sites.lines("a/out")) == {str(k if k % 2 else k + 50): 2 for k in range(10)}


def test_one_field_of_a_tuple_that_a_loader_gives_whole(sites):
    sites.write("a/in", "2\t(b,20)\tx\n1\t(a,10)\ty\n")
    sites.submit("STORE (LOAD 'in' AS (k:int, t:(s:chararray, n:long), z:chararray)) INTO 'orc' USING OrcStorage();")
    sites.submit("""x = LOAD 'orc' USING OrcStorage();
    STORE (FOREACH (ORDER x BY k PARALLEL 2) GENERATE t.n + 1) INTO 'out';""")
    sites.submit("STORE (FOREACH (GROUP (LOAD 'orc' USING OrcStorage()) ALL) GENERATE COUNT_STAR($1)) INTO 'count';")
    assert (sites.lines("a/out"), sites.lines("a/count")) == (["11", "21"], ["2"])


def test_a_working_folder_named_like_a_pattern(run, tmp_path):
    (folder := tmp_path / "draft [v2]").mkdir()
    (folder / "in.txt").write_text("1\n")
    assert run("submit", "-e", "DUMP (LOAD '*.txt');", cwd=folder).out == "(1)\n"
