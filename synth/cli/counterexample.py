"""Where `switchcert certify` puts a run that breaks the objective."""

import itertools
import shlex
from pathlib import Path
from typing import TYPE_CHECKING

from synth.cli.verified import keep_apart
from synth.io.files import require_writable, write_atomically
from synth.io.terminal import plain

if TYPE_CHECKING:
    from certify.model.problem import Problem
    from synth.result import Counterexample

_MARK = (
    b"# Written by `switchcert certify`, which replaces this file unless this line is removed.\n"
)


class Destination:
    """A file that the user has not named is replaced only if an earlier run wrote it."""

    def __init__(
        self, problem: str, rules: Path, certificate: Path, file: Path | None, plot: Path | None
    ) -> None:
        """Raises ProblemError for a name that will not do, before any work is spent."""
        self._problem, self._rules, self._certificate = problem, rules, certificate
        self._file, self._plot = file, plot
        if plot:
            from synth.report.canvas import image_format

            image_format(plot)
        for path in filter(None, (file, plot)):
            require_writable(path, Path(problem), rules)
        keep_apart(certificate, file, plot)

    def write(self, problem: "Problem", run: "Counterexample") -> list[str]:
        """Returns what to tell the user. A file that cannot be written changes no verdict."""
        from synth.report.canvas import drawing, image_bytes, image_format
        from synth.report.counterexample import counterexample_figure

        file = self._file or self._default_file()
        plot = self._plot or self._default_plot(file)
        words = ["switchcert", "simulate", self._problem, self._rules, "--replay", file]
        command = shlex.join(
            f"./{w}" if isinstance(w, Path) and str(w)[0] == "-" else str(w) for w in words
        )
        written: list[str] = []
        try:
            write_atomically(file, _MARK + f"# {plain(command)}\n".encode() + run.data)
            written.append(str(file))
            if plot:
                with drawing():
                    image = image_bytes(counterexample_figure(problem, run), image_format(plot))
                write_atomically(plot, image)
                written.append(str(plot))
        except OSError as error:
            missing = f"{error.filename} could not be written: {error.strerror or error}"
            if not written:
                return [f"warning: {missing}; name another file with --counterexample"]
            return [f"warning: {missing}", f"Wrote {file}. To replay the run:", f"  {command}"]
        return [f"Wrote {' and '.join(written)}. To replay the run:", f"  {command}"]

    def _default_file(self) -> Path:
        certificate = self._certificate
        is_device = certificate.exists() and not certificate.is_file()
        is_device |= certificate.parent in (Path("/dev"), Path("/dev/fd"))
        named = Path(self._rules.name) if is_device else certificate
        stem = f"{named.stem.removesuffix('.cert')}.counterexample"
        numbers = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
        return next(filter(self._is_free, (named.with_name(f"{stem}{n}.toml") for n in numbers)))

    def _is_free(self, file: Path) -> bool:
        if file.resolve() in (Path(self._problem).resolve(), self._rules.resolve()):
            return False
        is_plot_free = self._plot or not file.with_suffix(".png").exists()
        return _is_ours(file) or (not file.exists() and bool(is_plot_free))

    def _default_plot(self, file: Path) -> Path | None:
        """None for a run that goes down a pipe, or beside a picture that may be the user's."""
        plot = file.with_suffix(".png")
        is_device = file.parent == Path("/dev") or (file.exists() and not file.is_file())
        is_taken = plot in (file, self._certificate) or (plot.exists() and not _is_ours(file))
        return None if is_device or is_taken else plot


def _is_ours(file: Path) -> bool:
    try:
        if not file.is_file():
            return False
        with file.open("rb") as text:
            return text.read(len(_MARK)) == _MARK
    except OSError:
        return False
