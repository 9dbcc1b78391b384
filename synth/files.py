"""Writing files so that a failure loses nothing."""

import os
from pathlib import Path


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
