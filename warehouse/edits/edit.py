"""What all edits share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from uuid import uuid4

from rootwatch.errors import ConfigError
from rootwatch.options import unknown
from warehouse import runs, sources
from warehouse.errors import WarehouseError, storing
from warehouse.store import Store
from warehouse.writer import Writer, make_sound, opened

Tell = Callable[[str], None]


@dataclass
class Edit:
    writer: Writer
    command: str
    run_id: str = field(default_factory=lambda: str(uuid4()))
    done: list[str] = field(default_factory=list)  # a sentence for each change

    @contextmanager
    def recorded(self) -> Iterator[None]:
        """The transaction for the changes, which also enters them in the ledger."""
        with self.writer.transaction():
            runs.mark_interrupted(self.writer)
            yield
            sources.read_again(self.writer)  # what a file had to give may depend on the edit
            self.writer.record_edit(self.command, " ".join(self.done), self.run_id)

    def keep_copy(self) -> str:
        """Before an edit that no other command undoes. Returns the sentence that says where."""
        store = self.writer.store
        with self.writer.closed():
            kept = store.keep(store.private, f"before-{self.command}")
        return f"To undo this, restore {kept}."

    def known_series(self) -> list[str]:
        query = """SELECT series_id FROM _rootwatch.series
            UNION SELECT series_id FROM _rootwatch.withheld ORDER BY 1"""
        return [name for (name,) in self.writer.rows(query)]

    def require(self, series_id: str) -> None:
        if series_id not in (known := self.known_series()):
            raise ConfigError(f"{self.writer.path}: {unknown('series', series_id, known)}")


@contextmanager
def editing(path: Path, command: str, tell: Tell) -> Iterator[Edit]:
    store = Store(path)
    if not path.exists() and not store.private.exists():
        raise WarehouseError(f"{path}: no warehouse is there yet. `rootwatch run` writes it.")
    with store.locked(tell):
        make_sound(store, tell)
        with storing(path):
            staged = store.stage(store.private)
        with publishing(staged, command, tell) as edit:
            yield edit


@contextmanager
def publishing(staged: Store, command: str, tell: Tell) -> Iterator[Edit]:
    """`tell` hears what was done once it is published."""
    with opened(staged) as writer:
        edit = Edit(writer, command)
        yield edit
        with storing(staged.published):
            writer.close()
            staged.publish()
    for sentence in edit.done:
        tell(sentence)
