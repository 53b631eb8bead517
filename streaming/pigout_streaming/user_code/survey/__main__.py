"""Reads a `Question` from standard input, and writes the `Answer` to standard output."""

import os
import sys
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import msgspec

from pigout_streaming.model.user_code import Dialect, ShippedFile
from pigout_streaming.user_code import tracebacks
from pigout_streaming.user_code.importing import UserFinder
from pigout_streaming.user_code.shipment import write_files
from pigout_streaming.user_code.sources import ONLY_IN_3, dialect_of
from pigout_streaming.user_code.survey.messages import Answer, Question
from pigout_streaming.user_code.survey.needs import Needs
from pigout_streaming.user_code.survey.offers import Offers

_PRODUCT = frozenset({"pig_util", "pigout", "pigout_hooks", "pigout_streaming"})


class _Survey:
    def __init__(self, question: Question) -> None:
        self._question = question
        self._path = frozenset(sys.path)
        self._dialects: dict[str, Dialect] = {}
        self._usual = Dialect.PYTHON2 if question.is_jython else Dialect.PYTHON3

    def answer(self) -> Answer:
        question, finder = self._question, UserFinder(self._folders, self._dialect)
        sys.meta_path.insert(0, finder)
        finder.provide_pig_util()
        try:
            self._usual = self._dialect(question.path)
            offers = Offers(finder.run(question.path), question, self._origin, self._dialect)
            if question.use:
                return Answer({question.use.name: offers.in_use(question.use)})
            needs = Needs(finder, self._dialect, self._origin)
            return Answer(offers.all(), self._usual, needs.of(question.path))
        except BaseException as error:
            lines = [tracebacks.summary(error), *tracebacks.frames(error, self._origin)]
            return Answer(failure="\n".join(lines).encode(errors="backslashreplace").decode())

    def _folders(self, name: str) -> list[str]:
        """The user's own folders, with those that their code has added to the path."""
        # The standard library comes first, as in Pig, but Jython's lacks some names that a user may have taken.
        is_standard = name in sys.stdlib_module_names and (name in sys.modules or not ONLY_IN_3.fullmatch(name))
        if name in _PRODUCT or is_standard:
            return []
        folders = [*self._question.folders, *(str(each) for each in sys.path if each not in self._path)]
        return [os.path.abspath(each) for each in folders if not any(Path(each).glob("*.dist-info"))]

    def _dialect(self, path: str) -> Dialect:
        if path not in self._dialects:
            self._dialects[path] = dialect_of(Path(path).read_bytes(), self._usual)
        return self._dialects[path]

    def _origin(self, path: str) -> str:
        folder = os.path.dirname(self._question.path)
        if not path.startswith(f"{folder}/"):
            return path
        return os.path.join(os.path.dirname(self._question.origin), os.path.relpath(path, folder))


@contextmanager
def _with_files(files: dict[str, bytes]) -> Iterator[None]:
    """Moves to a folder that has these files, and links to all else in the working folder."""
    if not files:
        yield
        return
    with TemporaryDirectory(prefix="pigout-code-") as folder:
        write_files([ShippedFile(*each) for each in files.items()], Path(folder))
        for name in set(os.listdir()) - set(os.listdir(folder)):
            Path(folder, name).symlink_to(os.path.abspath(name))
        with chdir(folder):
            yield


def main() -> None:
    question = msgspec.json.decode(sys.stdin.buffer.read(), type=Question)
    with open(os.dup(1), "wb") as output:
        os.dup2(2, 1)
        with _with_files(question.cached):
            answer = _Survey(question).answer()
        output.write(msgspec.json.encode(answer))
    os._exit(0)  # The file may have started threads.


if __name__ == "__main__":
    main()
