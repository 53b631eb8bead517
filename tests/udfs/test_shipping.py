"""Tasks get a registered file with all that it needs, and nothing of another run's."""

import os
import random

import pytest

HELPED = """
    import helper

    @outputSchema("word:chararray")
    def word():
        return helper.WORD
"""


def test_modules_packages_and_data_are_shipped(project, monkeypatch):
    project.write(
        "code/f.py",
        """
        import os, sys
        sys.path.append(os.path.join(os.path.dirname(__file__), '..', 'extra'))
        import added, pkg.first
        from pig_util import outputSchema

        @outputSchema("words:chararray")
        def words():
            from lazy import half
            import on_path
            beside = open(os.path.join(os.path.dirname(__file__), 'beside.txt')).read()
            return ' '.join([added.WORD, pkg.first.WORD, str(half(7)), on_path.WORD, beside, open('here.txt').read()])
        """,
    )
    project.write("code/pig_util.py", "def outputSchema(schema): return lambda function: function")
    project.write("code/pkg/__init__.py", "")
    project.write("code/pkg/first.py", "import second\nWORD = second.WORD")
    project.write("code/pkg/second.py", "import os\nWORD = open(os.path.dirname(__file__) + '/word.txt').read()")
    project.write("code/pkg/word.txt", "packaged")
    project.write("code/lazy.py", "from deeper import half")
    project.write("code/deeper.py", "def half(n): return n / 2")
    project.write("code/beside.txt", "beside")
    project.write("here.txt", "here")
    project.write("extra/added.py", "WORD = 'added'")
    project.write("elsewhere/on_path.py", "WORD = f'{7 / 2}'")
    monkeypatch.setenv("PYTHONPATH", str(project.sites.folder / "elsewhere"), prepend=os.pathsep)
    finished = project.generate("f.words()", "REGISTER 'code/f.py' USING jython AS f;")
    assert project.answer(finished) == ["added packaged 3 3.5 beside here"] * 3


def test_a_file_at_a_site_brings_its_neighbours(project):
    project.write("b/code/f.py", HELPED)
    project.write("b/code/helper.py", "from pkg.inner import WORD")
    project.write("b/code/pkg/__init__.py", "")
    project.write("b/code/pkg/inner.py", "from .last import WORD")
    project.write("b/code/pkg/last.py", "WORD = 'far'")
    finished = project.generate("f.word()", "REGISTER 'hdfs://b/code/f.py' USING jython AS f;")
    assert project.answer(finished) == ["far"] * 3


def test_a_file_is_found_beside_its_script(project, run):
    project.write("job/f.py", "def one(): return 1")
    project.write(
        "job/job.pig", "REGISTER f.py USING jython AS f\nr = LOAD 'hdfs://b/rows';\nDUMP (FOREACH r GENERATE f.one());"
    )
    assert run("submit", "job/job.pig", cwd=project.sites.folder).out == "(1)\n"


def test_no_run_sees_the_modules_of_an_earlier_one(project):
    project.write("f.py", HELPED)
    for word in ("first", "second"):
        project.write("helper.py", f"WORD = {word!r}")
        assert project.answer(project.generate("f.word()")) == [word] * 3
    (project.sites.folder / "helper.py").unlink()
    project.write("f.py", "def word():\n    import helper\n    return helper.WORD")
    assert "No module named 'helper'" in project.generate("f.word()").err


def test_names_of_files_do_not_clash(project):
    project.write("one/json.py", "import csv, json, regex\ncsv.reader\ndef word(): return json.dumps(regex.WORD)")
    project.write("csv/data.csv", "")
    project.write("one/regex.py", "WORD = 1")
    project.write("two/json.py", "def word(): return 2")
    register = "REGISTER 'one/json.py' USING jython AS one;\nREGISTER 'two/json.py' USING jython AS two;"
    assert project.answer(project.generate("one.word(), two.word()", register)) == ["1\t2"] * 3


def test_two_modules_of_one_name_are_refused(project):
    for folder in ("one", "two"):
        project.write(f"{folder}/f.py", HELPED)
        project.write(f"{folder}/helper.py", f"WORD = {folder!r}")
    finished = project.generate("n", "REGISTER 'one/f.py' USING jython AS one;\nREGISTER 'two/f.py' USING jython;")
    assert finished.status == 2
    assert "two different files would be shipped as `helper.py`" in finished.err


def test_cached_files_are_in_the_working_folder(project):
    project.write("b/lookups/names.txt", "from the cache")
    project.write("f.py", "TEXT = open('./names').read()\ndef text(): return TEXT")
    register = "SET mapred.cache.files 'hdfs://b/lookups/names.txt#names';\nREGISTER 'f.py' USING jython AS f;"
    assert project.answer(project.generate("f.text()", register)) == ["from the cache"] * 3


@pytest.mark.parametrize(
    ("member", "content", "is_shipped"),
    [("data.bin", b"small", True), ("fast.so", b"", False), ("data.bin", random.Random(0).randbytes(700_000), False)],
    ids=["small", "compiled", "large"],
)
def test_installed_packages_are_shipped_if_small_and_pure(project, monkeypatch, member, content, is_shipped):
    project.write("installed/helper-1.0.dist-info/METADATA", "")
    project.write("installed/helper/__init__.py", "WORD = str(7 / 2)")
    project.write(f"installed/helper/{member}", content)
    project.write("f.py", "def one(): return 1")
    project.answer(project.generate("f.one()"))  # The workers now exist, without the package.
    project.write("f.py", HELPED)
    monkeypatch.setenv("PYTHONPATH", str(project.sites.folder / "installed"), prepend=os.pathsep)
    finished = project.generate("f.word()")
    if is_shipped:
        assert project.answer(finished) == ["3.5"] * 3
    else:
        assert finished.status == 1
        assert "No module named 'helper'; compiled and large packages are not shipped" in finished.err


def test_jars_are_accepted_and_their_classes_refused(project):
    jars = "REGISTER /opt/piggybank.jar;\nREGISTER 'lib/*.jar';"
    assert project.answer(project.generate("UPPER(name)", jars)) == ["ANN", "BO", "ÇY"]
    finished = project.generate("com.example.Shout(name)", jars)
    assert finished.status == 2
    assert "the Java function `com.example.Shout` is not supported" in finished.err
