"""Binds a batch before the steps above it have run."""

from collections.abc import Sequence

from pigout.coordinator.agents import Agents
from pigout.coordinator.environment import SiteEnvironment
from pigout.federation.location import Location
from pigout.federation.sites import Federation
from pigout.latin import syntax
from pigout.latin.traversal import descendants
from pigout.plan.files import input_locations, located
from pigout.plan.nodes import Script, Store
from pigout.plan.settings import script_properties
from pigout.script.changes import Change, Changes
from pigout.script.lineage import without_readers
from pigout.script.sequence import Batch
from pigout.source import SourceError
from pigout_streaming.model.binary_formats import BinaryFormat
from pigout_streaming.model.formats import Format, Layout, reads_schema, stores_schema


class ForeseenBatch:
    """Raises SourceError, unless the error may come of not knowing the fields of a file that is yet to be made."""

    def __init__(self, batch: Batch, changes: Changes, federation: Federation, agents: Agents) -> None:
        self.batch, self.changes, self._federation = batch, changes, federation
        tree = batch.tree
        properties = script_properties(tree)
        self.environment = SiteEnvironment(federation, agents, properties, self._foretell, self._is_to_be_stored)
        self.is_whole = True
        """Otherwise `script` lacks all that reads such a file."""
        try:
            self.script: Script = self.environment.bind(tree)
        except SourceError as error:
            loads = [each for each in descendants(tree) if isinstance(each, syntax.Load) and self._is_doubtful(each)]
            if not loads or _stands_anyhow(error, loads):
                raise
            self.script, self.is_whole = self.environment.bind(without_readers(tree, loads)), False

    def changes_made(self) -> list[Change]:
        bound = {node.op.location: node.op for node in self.script.outputs if isinstance(node.op, Store)}
        paths = (each.path for each in self.batch.tree if isinstance(each, syntax.Store))
        places = [(path.span, located(path.value, path.span, self._federation)) for path in paths]
        return [Change("fills", span, place, store=bound.get(place)) for span, place in places]

    def _foretell(self, site: str, paths: Sequence[str], file_format: Format) -> Layout | None:
        fates = [fate for path in paths if (fate := self.changes.fate(Location(site, path)))]
        if not fates:
            return None
        store = fates[0].store
        if store and isinstance(file_format, BinaryFormat):
            from pigout.plan.binary_layouts import foretold_layout

            return foretold_layout(store.format, store.schema, file_format)
        if store and stores_schema(store.format) and reads_schema(file_format) and store.schema.fields:
            return Layout(file_format, store.schema)
        return Layout(file_format)

    def _is_to_be_stored(self, location: Location) -> bool:
        return bool((fate := self.changes.fate(location)) and fate.store)

    def _is_doubtful(self, load: syntax.Load) -> bool:
        if not self.changes.made or (load.schema and all(field.type for field in load.schema.fields)):
            return False
        fates = filter(None, map(self.changes.fate, input_locations(load.paths, self._federation)))
        return any(fate.store is None for fate in fates)


def _stands_anyhow(error: SourceError, doubtful: Sequence[syntax.Load]) -> bool:
    """No file can supply a relation or a function, nor a field's name where AS gives them all."""
    names_are_known = all(load.schema for load in doubtful)
    is_unknown = error.message.startswith("there is no ") or "is not supported" in error.message
    return is_unknown or (names_are_known and "has no field" in error.message)
