from textwrap import dedent

import pytest

LOAD = "rows = LOAD 'hdfs://a/rows,hdfs://b/rows' AS (name:chararray, n:int);"


class Project:
    """A folder with a script and its Python files, and three rows at two sites."""

    def __init__(self, sites):
        self.sites = sites
        sites.write("a/rows", "ann\t1\nbo\t2\n")
        sites.write("b/rows", "çy\t0\n")

    def write(self, path, text):
        self.sites.write(path, dedent(text).lstrip("\n") if isinstance(text, str) else text)

    def submit(self, script):
        return self.sites.command("submit", script, "--overwrite")

    def generate(self, items, register="REGISTER 'f.py' USING jython AS f;"):
        return self.submit(f"{register}\n{LOAD}\nout = FOREACH rows GENERATE {items};\nSTORE out INTO 'hdfs://c/out';")

    def answer(self, finished):
        assert finished.status == 0, finished.err
        return sorted(self.sites.lines("c/out"))


@pytest.fixture
def project(sites):
    return Project(sites)
