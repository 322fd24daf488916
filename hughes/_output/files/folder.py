"""Replaces a command's files in an output folder: all of them or none, and only our own.

Each folder has a manifest of the files that each command wrote there. New files are staged in a
hidden folder and then swapped in by renames. The old ones leave before any new one arrives, and
an unfinished swap is undone, at once or by the next reader or writer.
"""

import hashlib
import json
import os
import secrets
import shutil
import sys
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any

from hughes._errors import IN_COMMAND, ScenarioError
from hughes._output.names import REPORT, as_a_disk_sees

_MANIFEST = ".hughes-files.json"
_WORK = ".hughes-writing"
_SUBFOLDER = "folder"  # in place of a digest: holds a run, with a manifest of its own
RUN = "run"

_Manifest = dict[str, dict[str, str]]  # command, file name, digest

CAN_LOCK_FOLDERS = sys.platform != "win32"


def another_folder() -> str:
    if IN_COMMAND.get() == "plot":  # which writes into the run's own folder
        return "copy the run to another folder, and plot that"
    return "choose another folder" + (" with --out" if IN_COMMAND.get() else "")


def check_folder(
    folder: Path, command: str, names: Sequence[str], inputs: Sequence[Path] = ()
) -> None:
    """Refuse, before any work is done, a folder that cannot take the files `names`."""
    _refuse_inputs([folder / name for name in names], inputs)
    try:
        existing = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
        # Not by tempfile, which on Windows takes a refusal for a name in use and tries again.
        probe = existing / f".hughes-probe-{secrets.token_hex(8)}"
        probe.touch(exist_ok=False)
        probe.unlink()
        if any(len(os.fsencode(part)) > 255 for part in folder.parts):
            raise OSError(0, "its name is too long")
    except OSError as error:
        raise ScenarioError(
            f"cannot write to {folder} ({error.strerror}); {another_folder()}"
        ) from None
    with reading(folder):
        _refuse_foreign_files(folder, command, names)


def report_name(folder: Path, command: str) -> str:
    """Return report.html, or a name of the command's own if another command wrote that file."""
    others = (files for other, files in _read_manifest(folder).items() if other != command)
    is_taken = any(REPORT in files for files in others) and os.path.lexists(folder / REPORT)
    return f"{command}-{REPORT}" if is_taken else REPORT


def is_among(path: Path, files: Sequence[Path]) -> bool:
    return path.exists() and any(file.exists() and path.samefile(file) for file in files)


def _refuse_inputs(paths: Iterable[Path], inputs: Sequence[Path]) -> None:
    for path in paths:
        if is_among(path, inputs):
            raise ScenarioError(
                f"{path} is an input of this run and would be replaced; {another_folder()}"
            )


def _respelled(folder: Path, earlier: dict[str, str], names: Iterable[str]) -> dict[str, str]:
    """The earlier files under their new names, where the disk takes the two for the same."""
    spellings = {as_a_disk_sees(name): name for name in names}
    renamed = {old: spellings.get(as_a_disk_sees(old), old) for old in earlier}
    return {
        new if is_among(folder / new, [folder / old]) else old: earlier[old]
        for old, new in renamed.items()
    }


def _refuse_foreign_files(folder: Path, command: str, names: Iterable[str]) -> None:
    names = list(names)
    manifest = _read_manifest(folder)
    ours = _respelled(folder, manifest.get(command, {}), names)
    for name in names:
        if os.path.lexists(folder / name) and (name not in ours or (folder / name).is_dir()):
            is_of_another = any(name in manifest[other] for other in manifest if other != command)
            whose = "another command wrote it" if is_of_another else "hughes did not write it"
            raise ScenarioError(
                f"{folder / name} is in the way, and {whose}; move it, or {another_folder()}"
            )


@contextmanager
def reading(folder: Path) -> Iterator[None]:
    """Hold the folder still, with the results of a killed writer put back."""
    if not folder.is_dir():
        yield
        return
    with locked(folder):
        with suppress(PermissionError):
            _undo_unfinished_swap(folder)
        yield


@contextmanager
def replacing(
    folder: Path, command: str, inputs: Sequence[Path] = (), keep_others: bool = False
) -> Iterator[Path]:
    """Yield a staging folder, whose content then replaces the command's earlier files."""
    folder.mkdir(parents=True, exist_ok=True)
    with reading(folder):
        staging = folder / _WORK / "new"
        try:
            staging.mkdir(parents=True)
            yield staging
            try:
                leaving, edited = _plan(folder, staging, command, keep_others)
                _refuse_inputs(leaving, inputs)
                for file in edited:
                    _keep_a_copy(file)
                _swap(folder, leaving)
            except PermissionError as error:  # on Windows, a file that another program has open
                raise _rescued(folder, error) from None
        finally:
            _undo_unfinished_swap(folder)


def _rescued(folder: Path, error: PermissionError) -> RuntimeError:
    _put_back(folder)
    havens = (folder / f"unsaved-{number}" for number in count(1))
    haven = next(path for path in havens if not os.path.lexists(path))
    os.replace(folder / _WORK / "new", haven)
    return RuntimeError(
        f"{error.filename} cannot be replaced ({error.strerror}), perhaps because it is open in "
        f"another program; the new results are in {haven}"
    )


def _read_manifest(folder: Path) -> _Manifest:
    try:
        manifest = json.loads((folder / _MANIFEST).read_text("utf-8"))
        return {
            command: {name: digest for name, digest in files.items() if _is_plain_name(name)}
            for command, files in manifest.items()
        }
    except (OSError, ValueError, AttributeError):
        return {}


def _is_plain_name(name: str) -> bool:
    return Path(name).name == name and name not in ("", "..")


def _digest(file: Path) -> str:
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()


def _plan(
    folder: Path, staging: Path, command: str, keep_others: bool
) -> tuple[list[Path], list[Path]]:
    """Stage the new manifests. Return the files to take away, and those a user has edited."""
    staged = {
        path.name: _SUBFOLDER if path.is_dir() else _digest(path)
        for path in sorted(staging.glob("*"))
    }
    _refuse_foreign_files(folder, command, (n for n in staged if staged[n] != _SUBFOLDER))
    manifest = _read_manifest(folder)
    earlier = _respelled(folder, manifest.pop(command, {}), staged)
    leaving = [folder / _MANIFEST]
    edited: list[Path] = []
    for name in staged if keep_others else earlier | staged:
        if _SUBFOLDER in (earlier.get(name), staged.get(name)):
            inner_leaving, inner_edited = _plan(folder / name, staging / name, RUN, False)
            leaving, edited = leaving + inner_leaving, edited + inner_edited
        elif (folder / name).is_file():
            leaving.append(folder / name)
            if _digest(folder / name) not in (earlier[name], staged.get(name)):
                edited.append(folder / name)
    if staged:
        manifest[command] = earlier | staged if keep_others else staged
    if manifest:
        staging.mkdir(exist_ok=True)
        (staging / _MANIFEST).write_text(json.dumps(manifest, indent=1), "utf-8")
    return [path for path in leaving if os.path.lexists(path)], edited


def _keep_a_copy(file: Path) -> None:
    copies = (file.with_stem(f"{file.stem}.edited-{number}") for number in count(1))
    copy = next(path for path in copies if not os.path.lexists(path))
    shutil.copy2(file, copy)
    warnings.warn(f"{file} was edited, so your version is kept as {copy.name}", stacklevel=1)


def _swap(folder: Path, leaving: list[Path]) -> None:
    work = folder / _WORK
    arriving = _files_under(work / "new")
    for name in arriving:
        with (work / "new" / name).open("rb+") as file:
            os.fsync(file.fileno())  # a full disk may only show here
    for path in leaving:
        _move(path, work / "old" / path.relative_to(folder))
    (work / "arriving.tmp").write_text(json.dumps([str(name) for name in arriving]), "utf-8")
    os.replace(work / "arriving.tmp", work / "arriving")
    for name in arriving:
        _move(work / "new" / name, folder / name)
    (work / "done").touch()
    for path in leaving:
        if path.parent != folder:
            with suppress(OSError):  # only if it is now empty
                path.parent.rmdir()


def _undo_unfinished_swap(folder: Path) -> None:
    work = folder / _WORK
    if not work.is_dir() or work.is_symlink():
        return
    if not (work / "done").exists():
        _put_back(folder)
    # The mark goes last, or a kill just here would make the swap look unfinished.
    (work / "arriving").unlink(missing_ok=True)
    shutil.rmtree(work / "old", ignore_errors=True)
    shutil.rmtree(work)


def _put_back(folder: Path) -> None:
    work = folder / _WORK
    if (work / "arriving").exists():
        for name in json.loads((work / "arriving").read_text("utf-8")):
            is_ours = not Path(name).is_absolute() and ".." not in Path(name).parts
            if is_ours and (folder / name).exists() and not (work / "new" / name).exists():
                _move(folder / name, work / "new" / name)
    (work / "arriving").unlink(missing_ok=True)
    for name in _files_under(work / "old"):
        _move(work / "old" / name, folder / name)


def _files_under(root: Path) -> list[Path]:
    return sorted(path.relative_to(root) for path in root.rglob("*") if not path.is_dir())


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    os.replace(source, target)


def locked(folder: Path) -> AbstractContextManager[Any]:
    return _on_the_folder(folder) if CAN_LOCK_FOLDERS else _on_a_file(folder)


@contextmanager
def _on_the_folder(folder: Path) -> Iterator[None]:
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # some network file systems have no locks
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)


def _on_a_file(folder: Path) -> AbstractContextManager[Any]:
    """It lies elsewhere, so that a folder can be read without being written to."""
    from filelock import FileLock

    digest = hashlib.sha256(os.fsencode(os.path.normcase(folder.resolve()))).hexdigest()
    return FileLock(Path(tempfile.gettempdir(), f"hughes-{digest[:24]}.lock"))
