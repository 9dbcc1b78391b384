"""Writing files so that a failure loses nothing."""

import os
from pathlib import Path

from certify.errors import ProblemError


def write_atomically(path: Path, data: bytes) -> None:
    """Afterwards `path` holds all of `data`, or is as it was."""
    if path.exists() and not path.is_file():
        path.write_bytes(data)  # a pipe or a device must not be replaced by a file
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".switchcert-{os.urandom(8).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def require_writable(path: Path, *inputs: Path) -> None:
    """Refuse an output before the work, rather than after it."""
    folder = path.parent
    for fault, cause in (
        (path.is_dir(), "this is a folder"),
        (not folder.is_dir(), "its folder does not exist"),
        (not path.exists() and not os.access(folder, os.W_OK), "its folder is read-only"),
    ):
        if fault:
            raise ProblemError(f"the file cannot be written: {cause}", file=str(path))
    if path.exists() and any(source.is_file() and path.samefile(source) for source in inputs):
        raise ProblemError("the output would overwrite this input", file=str(path))
