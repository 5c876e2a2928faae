"""Results are written aside and then moved into place, all or none.

The folder may hold the user's own files, so it cannot be swapped whole. Instead the moves are listed
in a journal, made, and the journal deleted. While it exists they are undone: at once after an error
or Ctrl-C, and by the next run after a kill. Every old file leaves before a new one arrives, so
the folder never shows a mix of two runs.
"""

import errno
import json
import os
import sys
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path, PurePosixPath
from typing import BinaryIO

from georisk.errors import StudyError
from georisk.language.messages import Message
from georisk.output import ownership
from georisk.output.file_system import excess_length, patiently, remove_tree
from georisk.output.ownership import MANIFEST

WORK = ".georisk-writing"  # inside the results folder, so that a move never crosses file systems
_NEW, _OLD, _JOURNAL, _LOCK = (f"{WORK}/{name}" for name in ("new", "old", "journal.json", "lock"))

Moves = list[tuple[str, str]]


def check(folder: Path, names: Collection[str], inputs: Collection[Path]) -> None:
    """Refuse now if files of these names could not be published."""
    with _working_in(folder):
        ownership.check(folder, names, inputs)


def check_length(folder: Path, names: Collection[str]) -> None:
    """Refuse now if a file of one of these names would get too long a path."""
    if (excess := max(excess_length(folder / _NEW / name) for name in names)) > 0:
        raise StudyError(Message("saving.path_too_long", folder=folder, excess=excess))


def publish(folder: Path, write: Callable[[Path], None], inputs: Collection[Path]) -> list[Message]:
    """Replace the last run's files by those that `write` puts in the empty folder it is given.

    Returns a remark for each old file that the user had changed, and that is kept under another name.
    """
    with _working_in(folder):
        new = folder / _NEW
        new.mkdir()
        write(new)
        names = sorted(path.relative_to(new).as_posix() for path in new.rglob("*") if path.is_file())
        with ThreadPoolExecutor() as pool:
            checksums = dict(
                zip(names, pool.map(_final_checksum, [new / name for name in names]), strict=True)
            )
        ownership.check(folder, names, inputs)

        leaving, remarks = [], []
        for name, checksum in ownership.written(folder).items():
            if ownership.is_among(folder / name, inputs):
                checksums[name] = checksum
            elif ownership.checksum(folder / name) == checksum:
                leaving.append((name, f"{_OLD}/{name}"))
            else:
                kept = _spare_name(folder, name)
                leaving.append((name, kept))
                remarks.append(Message("output.edited_file_kept", path=folder / name, kept=kept))
        if (folder / MANIFEST).exists():
            leaving.append((MANIFEST, f"{_OLD}/{MANIFEST}"))
        (new / MANIFEST).write_text(ownership.manifest(checksums), encoding="utf-8")
        moves = leaving + [(f"{_NEW}/{name}", name) for name in (MANIFEST, *names)]

        draft = folder / _OLD / "journal"
        draft.parent.mkdir()
        draft.write_text(json.dumps({"format": 1, "moves": moves}), encoding="utf-8")
        for path in (draft, new / MANIFEST):
            _flush(path)
        patiently(lambda: os.replace(draft, folder / _JOURNAL))
        for source, target in moves:
            _move(folder, source, target)
        patiently((folder / _JOURNAL).unlink)
        _prune(folder, moves)
    return remarks


def _flush(path: Path) -> None:
    with path.open("r+b") as file:
        os.fsync(file.fileno())  # a full network drive may say so only now


def _final_checksum(path: Path) -> str:
    _flush(path)
    return ownership.checksum(path)


@contextmanager
def _working_in(folder: Path) -> Iterator[None]:
    """Hold the folder's lock, with nothing unfinished in it before or after."""
    created = []
    try:
        created = [path for path in (folder, *folder.parents) if not path.exists()]
        if folder.exists() and not folder.is_dir():
            raise StudyError(Message("output.folder_is_file", folder=folder))
        (folder / WORK).mkdir(parents=True, exist_ok=True)
        if not ownership.is_inside(folder, _LOCK):
            raise StudyError(Message("output.work_is_link", path=folder / WORK))
        lock = (folder / _LOCK).open("ab")
        if not _acquire(lock):
            lock.close()
            raise StudyError(Message("output.another_run", folder=folder))
        try:
            _undo(folder)
            _clear(folder)
            try:
                yield
            finally:
                _undo(folder)
                with suppress(OSError, StudyError):  # the results are whole, and the next run tries again
                    _clear(folder)
        finally:
            lock.close()
            with suppress(OSError):
                (folder / _LOCK).unlink()
                (folder / WORK).rmdir()
    except OSError as error:
        raise StudyError(
            Message("output.cannot_write", folder=folder, reason=error.strerror or str(error))
        ) from error
    finally:
        for path in created:
            with suppress(OSError):
                path.rmdir()


def _acquire(file: BinaryIO) -> bool:
    """Take a lock that the system releases however the process ends. False if another has it."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in (errno.EAGAIN, errno.EACCES)  # some network drives have no locks
    return True


def _undo(folder: Path) -> None:
    """Take back the moves of an unfinished journal."""
    if (journal := folder / _JOURNAL).exists():
        try:
            moves = [(str(a), str(b)) for a, b in json.loads(journal.read_bytes())["moves"]]
        except (ValueError, KeyError, TypeError):
            raise StudyError(
                Message("output.journal_damaged", journal=journal, earlier=folder / _OLD, work=folder / WORK)
            ) from None
        moves = [move for move in moves if all(ownership.is_inside(folder, name) for name in move)]
        for source, target in reversed(moves):
            if os.path.lexists(folder / target) and not os.path.lexists(folder / source):
                _move(folder, target, source)
        patiently(journal.unlink)
        _prune(folder, moves)


def _clear(folder: Path) -> None:
    """Delete what was set aside."""
    for name in (_NEW, _OLD):
        try:
            remove_tree(folder / name)
        except PermissionError as error:
            raise StudyError(ownership.held_open(Path(error.filename or folder / name))) from error


def _move(folder: Path, source: str, target: str) -> None:
    (folder / target).parent.mkdir(parents=True, exist_ok=True)
    try:
        patiently(lambda: os.replace(folder / source, folder / target))
    except PermissionError as error:
        name = target if source.startswith(WORK) else source
        raise StudyError(ownership.held_open(folder / name)) from error


def _prune(folder: Path, moves: Moves) -> None:
    """Remove the folders that the moves left empty."""
    parents = {parent for move in moves for name in move for parent in PurePosixPath(name).parents[:-1]}
    for parent in sorted(parents, reverse=True):
        with suppress(OSError):
            (folder / parent).rmdir()


def _spare_name(folder: Path, name: str) -> str:
    path = PurePosixPath(name)
    spares = (path.with_stem(f"{path.stem}.edited-{number}") for number in count(1))
    return next(str(spare) for spare in spares if not os.path.lexists(folder / spare))
