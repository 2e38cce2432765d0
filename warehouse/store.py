"""The copies of a warehouse, and how a sound one stands in for a damaged one."""

import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

import duckdb
from filelock import FileLock, Timeout

from warehouse import files
from warehouse.errors import DamageError, StorageError, WarehouseError, storing

LOCK_WAIT_SECONDS = 300
KEPT_COPIES = 10


class Store:
    """The folder beside the published file. Only the holder of its lock may call a method."""

    def __init__(self, published: Path) -> None:
        self.published = published
        self.folder = published.with_name(f"{published.name}.store")
        self.private = self._own = self.folder / "writer.duckdb"
        self.previous = self.folder / "previous.duckdb"  # as published before the last run or edit
        self.draft = self.folder / "draft"
        self._found = self.folder / "found"  # a checked copy of the published file, as we found it
        self._receipt = self.folder / "receipt"  # the last publication: its digest and newest run
        self._kept = self.folder / "kept"
        self._pending = self.folder / "pending"  # all that an edit writes, until it is published

    @contextmanager
    def locked(self, waiting: Callable[[str], None]) -> Iterator[None]:
        lock = FileLock(self.folder / "lock")
        with storing(self.published):
            self.folder.mkdir(parents=True, exist_ok=True)
            self._acquire(lock, waiting)
        try:
            with storing(self.published):
                self._settle()
            yield
        finally:
            with suppress(OSError):  # the next holder of the lock tries again
                self._settle()
                files.remove(self._found)
                files.remove(self.draft)
            lock.release()

    def prepare(self) -> list[str]:
        """Leave a sound private file that carries on from the published one. Returns repairs."""
        digest, last_run = _read(self._receipt)
        if self._both_copies_have(digest):
            files.copy(self.published, self._found)
            return []
        shown, shown_damage = self._check_published()
        own, own_damage = self._check_private()
        damage = [str(error) for error in (own_damage, shown_damage) if error]
        if own is None:
            return self._rebuild(damage, published_is_sound=shown is not None)
        if shown is None:
            if not damage:
                return []
            kept = self.keep(self.published, "damaged")
            return [f"{damage[0]}. It is published anew, and the damaged file is kept as {kept}."]
        if not set(shown) <= set(own):
            raise WarehouseError(
                f"{self.published} holds runs that {self.folder} does not. To go on from the file, "
                "give it to `rootwatch restore`; to go on from the folder, remove the file."
            )
        if not self._receipt.exists():  # the first release wrote none
            last_run = next((run for run in reversed(own) if own[run] in ("ok", "partial")), "")
        if shown and last_run in own and last_run not in shown:
            kept = self.keep(self.private, "before-restore")
            older = self.stage(self._found).private
            self._carry_alerts(self.private, older)
            self._adopt(older)
            shutil.rmtree(self._pending)
            return [
                f"{self.published} was replaced by an older copy, which is taken as a restore. "
                f"The newer warehouse is kept as {kept}."
            ]
        return []

    def stage(self, source: Path) -> "Store":
        """A store in which to edit a copy of `source`. Nothing changes here unless it publishes."""
        staged = _Staged(self.published)
        self._pending.mkdir(exist_ok=True)
        self._copy_with_log(source, staged.private)
        return staged

    def stage_backup(self, backup: Path) -> tuple["Store", Path | None]:
        """Also returns where the warehouse that the backup replaces will be kept."""
        staged = self.stage(backup)
        if not (theirs := files.verify(staged.private, backup)):
            raise WarehouseError(f"{backup} is an empty database, not a rootwatch warehouse")
        (shown, _), (own, _) = self._check_published(), self._check_private()
        kept = None
        if self.private.exists():
            kept = staged.keep(self.private, "damaged" if own is None else "before-restore")
        if shown is None and self.published.exists():
            staged.keep(self.published, "damaged")
        elif not set(shown or ()) <= {*theirs, *(own or ())}:
            kept = staged.keep(self._found, "before-restore")
        if theirs.keys() & (own or shown or {}).keys():  # or else it is another monitor's
            self._carry_alerts(self.private if own else self._found, staged.private)
        return staged, kept

    def publish(self) -> None:
        """The private file must be closed, with nothing left in its log."""
        receipt = self._make_draft()
        if self._found.exists():
            files.move(self._found, self.previous, files.READ_ONLY)
        files.move(self.draft, self.published, files.READ_ONLY)
        self.draft.write_text(receipt, "utf-8")
        self.draft.replace(self._receipt)

    def keep(self, database: Path, why: str) -> Path:
        """Put a copy aside, and drop the oldest such copies."""
        return self._shelve(self._copy_to_keep(database, why))

    def _make_draft(self) -> str:
        """A checked copy of the private file. Returns its receipt."""
        files.copy(self.private, self.draft)
        try:
            runs = files.verify(self.draft, self.private)
        except DamageError as error:
            raise StorageError(
                f"{error}, so it was not published. The next run rebuilds it from a sound copy."
            ) from None
        return " ".join([files.digest(self.draft), *list(runs)[-1:]])

    def _settle(self) -> None:
        """Finish an edit that was published, which takes only renaming, and drop any other."""
        if not self._pending.exists():
            return
        receipt, edited = self._pending / self._receipt.name, self._pending / self.private.name
        digest, _ = _read(receipt)
        if digest and self.published.exists() and files.digest(self.published) == digest:
            for copy in sorted({*self._pending.glob("*.duckdb")} - {edited}):
                self._shelve(copy)
            if self._found.exists():
                files.move(self._found, self.previous, files.READ_ONLY)
            if edited.exists():
                files.move(edited, self.private, files.WRITABLE)
            receipt.replace(self._receipt)
        shutil.rmtree(self._pending)

    def _copy_to_keep(self, database: Path, why: str) -> Path:
        self._kept.mkdir(exist_ok=True)
        self._pending.mkdir(exist_ok=True)
        target = self._pending / f"{datetime.now(UTC):%Y%m%d-%H%M%S-%f}-{why}.duckdb"
        self._copy_with_log(database, target)
        if files.log_of(target).exists():  # a backup is one file
            with suppress(duckdb.Error), duckdb.connect(str(target), config=files.SETTINGS) as copy:
                copy.execute("CHECKPOINT")
        return target

    def _shelve(self, copy: Path) -> Path:
        target = self._kept / copy.name
        if files.log_of(copy).exists():
            files.log_of(copy).replace(files.log_of(target))
        copy.replace(target)
        for old in sorted(self._kept.glob("*.duckdb"))[:-KEPT_COPIES]:
            if old != target:
                files.remove(old)
        return target

    def _check_published(self) -> tuple[files.Runs | None, DamageError | None]:
        """Its runs if it is sound. Someone else's file is refused, so that it is never replaced."""
        files.remove(self._found)
        if not self.published.exists():
            return None, None
        if self.published.stat().st_size and not files.is_duckdb(self.published):
            raise WarehouseError(
                f"{self.published} exists, and is not a DuckDB database. Move it away first."
            )
        files.copy(self.published, self._found)
        try:
            return files.verify(self._found, self.published), None
        except DamageError as error:
            files.remove(self._found)
            return None, error

    def _check_private(self) -> tuple[files.Runs | None, DamageError | None]:
        if not self.private.exists():
            return None, None
        self._copy_with_log(self.private, self.draft)
        try:
            return files.verify(self.draft, self.private), None
        except DamageError as error:
            return None, error
        finally:
            files.remove(self.draft)

    def _both_copies_have(self, digest: str) -> bool:
        """Then they are as they were when last verified, which is the usual case."""
        return not files.log_of(self.private).exists() and all(
            path.exists() and files.digest(path) == digest
            for path in (self.private, self.published)
        )

    def _rebuild(self, damage: list[str], published_is_sound: bool) -> list[str]:
        """The private file is damaged or absent. The published file alone is a full backup."""
        source: Path | None = self._found
        if not published_is_sound:
            source = self._sound_previous()
            if not source and damage and (self.published.exists() or self._receipt.exists()):
                raise WarehouseError(
                    f"{'; '.join(damage)}. No sound copy is left: give a backup to `rootwatch "
                    f"restore`, or move the warehouse and {self.folder.name} away to start afresh."
                )
        broken = [self.private] if published_is_sound else [self.private, self.published]
        kept = [str(self.keep(path, "damaged")) for path in broken if path.exists()]
        if source:
            self._adopt(source)
        else:
            files.remove(self.draft)  # a kill while it is created must not leave half a file
            duckdb.connect(str(self.draft), config=files.SETTINGS).close()
            files.move(self.draft, self.private, files.WRITABLE)
        if not damage and source != self.previous:
            return []
        origin = self.published if published_is_sound else source or "the sources"
        cause = "; ".join(damage) or f"{self.published} and {self.private} were gone"
        aside = f" What was damaged is kept as {' and '.join(kept)}." if kept else ""
        return [f"{cause}. The warehouse is rebuilt from {origin}.{aside}"]

    def _sound_previous(self) -> Path | None:
        if not self.previous.exists():
            return None
        files.copy(self.previous, self.draft)
        try:
            files.verify(self.draft, self.previous)
        except DamageError:
            return None
        return self.previous

    def _adopt(self, checked: Path) -> None:
        files.copy(checked, self.draft)
        files.move(self.draft, self.private, files.WRITABLE)
        self._receipt.write_text("", "utf-8")

    def _carry_alerts(self, newer: Path, older: Path) -> None:
        self._copy_with_log(newer, self.draft)
        files.carry_alerts(self.draft, older, self.published)

    def _copy_with_log(self, source: Path, target: Path) -> None:
        files.copy(source, target)
        if source == self._own and files.log_of(source).exists():
            files.copy(files.log_of(source), files.log_of(target))

    def _acquire(self, lock: FileLock, waiting: Callable[[str], None]) -> None:
        with suppress(Timeout):
            lock.acquire(timeout=0)
            return
        waiting(f"Another run is writing {self.published}: waiting for it.")
        try:
            lock.acquire(timeout=LOCK_WAIT_SECONDS)
        except Timeout:
            raise StorageError(
                f"another run is still writing {self.published}; try again later"
            ) from None


class _Staged(Store):
    """An edit under way. It takes effect with one step, the replacing of the published file."""

    def __init__(self, published: Path) -> None:
        super().__init__(published)
        self.private = self._pending / self.private.name

    def keep(self, database: Path, why: str) -> Path:
        return self._kept / self._copy_to_keep(database, why).name

    def publish(self) -> None:
        receipt = self._make_draft()
        with (self._pending / self._receipt.name).open("w", encoding="utf-8") as file:
            file.write(receipt)
            file.flush()
            os.fsync(file.fileno())
        files.move(self.draft, self.published, files.READ_ONLY)


def _read(receipt: Path) -> tuple[str, str]:
    text = receipt.read_text("utf-8", "replace") if receipt.exists() else ""
    digest, _, last_run = text.partition(" ")
    return digest, last_run
