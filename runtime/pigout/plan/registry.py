"""The Python files that a script registers, and all that is shipped with them."""

import posixpath
from pathlib import PurePath

from pigout.latin import syntax
from pigout.plan.command_files import inner_path
from pigout.plan.environment import Environment
from pigout.plan.registered import local_file, read_at_site, read_local, registered_file
from pigout.plan.user_functions import UserCode
from pigout.source import SourceError, Span
from pigout_streaming.model.user_code import Convention, Dialect, ShippedFile, UserFunction

_JYTHON = ("jython", "org.apache.pig.scripting.jython.jythonscriptengine")
_STREAMING = ("streaming_python", "org.apache.pig.scripting.streaming.python.pythonscriptengine")
_CACHE_PROPERTIES = ("mapred.cache.files", "mapreduce.job.cache.files")
_MOST_BYTES = 32_000_000


class Registry:
    def __init__(self, environment: Environment) -> None:
        self._environment = environment
        self._shipped: dict[str, ShippedFile] = {}
        self._modules: dict[tuple[str, Dialect], str] = {}
        self.namespaces: set[str] = set()

    @property
    def shipment(self) -> tuple[ShippedFile, ...]:
        return tuple(self._shipped.values())

    def register(self, path: syntax.Text, engine: syntax.Name, namespace: syntax.Name | None) -> dict[str, UserCode]:
        """What the file offers, by the names that the script will use."""
        if engine.text.lower() not in (*_JYTHON, *_STREAMING):
            fix = "write the functions in Python, and register them USING jython or streaming_python"
            raise SourceError(f"the script engine `{engine.text}` is not supported; {fix}", engine.span)
        cached = self._cached(path.span)
        file = registered_file(path, engine.text.lower() in _JYTHON, self._environment, cached)
        answer = file.ask(None, path.span)
        # No import can mean this name, so it takes no module's place.
        name = f"registered-{len(self._modules)}-{PurePath(file.origin).stem}.py"
        module = self._modules.setdefault((file.origin, answer.dialect), name)
        own = ShippedFile(module, file.content, False, answer.dialect, file.origin)
        for each in (own, *(ShippedFile(*each) for each in cached.items()), *answer.needs):
            self._ship(each, path.span)

        jython = Convention.JYTHON if answer.dialect is Dialect.PYTHON2 else Convention.JYTHON3
        convention = jython if file.is_jython else Convention.STREAMING
        self.namespaces.add(namespace.text if namespace else "")
        offered = {}
        for name, offer in answer.offers.items():
            label = f"{namespace.text}.{name}" if namespace else name
            # A plain function may count its calls or draw random numbers.
            function = UserFunction(module, name, volatile=True, convention=convention)
            offered[label] = UserCode(label, file, function, offer)
            offered[label].check_schema(path.span)
        return offered

    def _cached(self, span: Span) -> dict[str, bytes]:
        """The files of Hadoop's distributed cache, by the names under which a function opens them."""
        files = {}
        for setting in _CACHE_PROPERTIES:
            for entry in filter(None, map(str.strip, self._environment.properties.get(setting, "").split(","))):
                path, _, link = entry.partition("#")
                local = local_file(path, span)
                content = read_local(local, span) if local else read_at_site(path, span, self._environment)[1]
                files[inner_path(link or posixpath.basename(path), span)] = content
        return files

    def _ship(self, file: ShippedFile, span: Span) -> None:
        first = self._shipped.setdefault(file.path, file)
        if first.content != file.content:
            raise SourceError(f"two different files would be shipped as `{file.path}`; rename one", span)
        if sum(len(each.content) for each in self._shipped.values()) > _MOST_BYTES:
            largest = max(self._shipped.values(), key=lambda each: len(each.content))
            fix = f"put the largest, `{largest.path}`, on every node instead"
            raise SourceError(f"the files to ship are over {_MOST_BYTES // 10**6} MB in all; {fix}", span)
