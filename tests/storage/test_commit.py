import pytest

from pigout.errors import RunError
from pigout.stages.run_plan import Output
from pigout.storage.commit import commit_outputs
from pigout_streaming.files.local import LocalFileSystem

OUTPUTS = [Output("/.one", "/one"), Output("/.two", "/new/two")]


@pytest.fixture
def files(tmp_path):
    files = LocalFileSystem(str(tmp_path))
    for output in OUTPUTS:
        files.create(f"{output.staging}/part-new").close()
    return files


def test_an_output_that_appeared_meanwhile_is_kept_and_none_is_committed(files, tmp_path):
    (tmp_path / "new/two").mkdir(parents=True)
    with pytest.raises(RunError, match="something else wrote `/new/two`"):
        commit_outputs(files, OUTPUTS, overwrite=False)
    assert not (tmp_path / "one").exists()
    assert not list((tmp_path / "new/two").iterdir())


def test_a_failed_overwrite_puts_the_old_output_back(files, tmp_path):
    files.create("/one/part-old").close()
    files.create("/new").close()
    with pytest.raises(FileExistsError):
        commit_outputs(files, OUTPUTS, overwrite=True)
    assert [path.name for path in (tmp_path / "one").iterdir()] == ["part-old"]
