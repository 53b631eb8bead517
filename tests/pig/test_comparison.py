"""The comparison that the benchmark and the tests against Pig rely on sees real differences, and only those."""

import pytest

from benchmarks.answers import difference


def store(folder, *parts):
    folder.mkdir(parents=True)
    (folder / "_SUCCESS").touch()
    for index, text in enumerate(parts):
        (folder / f"part-{index:05}").write_text(text)
    return folder


@pytest.mark.parametrize(
    ("expected", "actual"),
    [
        ("", ""),
        ("a\nb\na\n", "b\na\na\n"),
        ("a\t0.30000000000000004\n", "a\t0.3\n"),
        # Rounding to nine digits would put these two on different sides.
        ("1.0000000049999999\n", "1.0000000050000001\n"),
        ("-1.2345678901234E10\n", "-1.2345678901235E10\n"),
        # The last digits of the first field sort these rows differently.
        ("1.0000000000001\t5.0\n1.0000000000002\t7.0\n", "1.0000000000002\t5.0\n1.0000000000001\t7.0\n"),
    ],
)
def test_agree(expected, actual, tmp_path):
    assert difference(store(tmp_path / "a", expected), store(tmp_path / "b", actual)) is None


@pytest.mark.parametrize(
    ("expected", "actual"),
    [
        ("a\n", ""),
        ("", "a\n"),
        ("a\na\nb\n", "a\nb\nb\n"),
        ("a\t1.5\n", "b\t1.5\n"),
        ("a\t1.5\n", "a\t\n"),
        ("1.00000001\n", "1.00000002\n"),
        ("1.5\n1.5\n", "1.5000000000001\n2.5\n"),
        ("2.0\n", "2\n"),
        ("1.0E7\n", "10000000.0\n"),
        ("12.3400\n", "12.34\n"),
        ("10000000000001\n", "10000000000002\n"),
    ],
)
def test_differ(expected, actual, tmp_path):
    assert difference(store(tmp_path / "a", expected), store(tmp_path / "b", actual))


def test_sorted_output_may_break_ties_its_own_way(tmp_path):
    expected = store(tmp_path / "pig", "x\t1\ny\t1\nz\t2\n")
    assert difference(expected, store(tmp_path / "ties", "y\t1\n", "x\t1\nz\t2\n"), sort_fields=[1]) is None
    assert difference(expected, store(tmp_path / "parts", "z\t2\n", "x\t1\ny\t1\n"), sort_fields=[1])


def test_each_of_several_outputs_is_compared(tmp_path):
    for side, texts in {"a": "12", "same": "12", "swapped": "21", "short": "1"}.items():
        for index, text in enumerate(texts):
            store(tmp_path / side / f"out{index}", f"{text}\n")
    assert difference(tmp_path / "a", tmp_path / "same") is None
    assert difference(tmp_path / "a", tmp_path / "swapped")
    assert difference(tmp_path / "a", tmp_path / "short")


def test_no_output_is_no_agreement(tmp_path):
    assert difference(tmp_path / "a", tmp_path / "b")
