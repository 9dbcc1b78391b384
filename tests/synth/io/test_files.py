import pytest

from synth.io.files import write_atomically


def test_a_write_that_fails_leaves_the_older_file_and_no_draft(tmp_path, monkeypatch):
    path = tmp_path / "out"
    path.write_bytes(b"older")

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(OSError, match=r"No space left.*out"):
        write_atomically(path, b"newer")
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == b"older"


def test_a_link_and_the_files_permissions_survive(tmp_path):
    path, link = tmp_path / "out", tmp_path / "link"
    path.write_bytes(b"older")
    path.chmod(0o640)
    link.symlink_to(path)
    write_atomically(link, b"newer")
    assert link.is_symlink() and path.read_bytes() == b"newer"
    assert path.stat().st_mode & 0o777 == 0o640
