"""`switchcert examples`."""

from pathlib import Path
from typing import Annotated

import typer

from synth.io.terminal import say


def run(
    name: Annotated[
        str | None,
        typer.Argument(metavar="[NAME]", show_default=False, help="The example to copy out."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="PATH",
            show_default=False,
            help="A new file, a folder, or - for standard output. By default NAME.toml.",
        ),
    ] = None,
) -> None:
    """List the bundled problems, or copy one out to edit."""
    from certify.errors import ProblemError
    from synth.examples import example_names, example_path, example_summary
    from synth.io.files import write_atomically

    if name is None:
        if output is not None:
            raise ProblemError("--output needs the name of the example to copy")
        width = max(map(len, example_names()))
        say(*(f"{other:{width}}  {example_summary(other)}" for other in example_names()))
        return
    source = example_path(name.removesuffix(".toml"))
    data, path = source.read_bytes(), output or Path()
    if str(path) == "-":
        typer.echo(data, nl=False)
        return
    if path.is_dir():
        path /= source.name
    if path.is_file() and path.read_bytes() != data:
        raise ProblemError("this file exists and differs; choose another with -o", file=str(path))
    write_atomically(path, data)
    if path.is_file():  # keep a pipe clean
        say(f"wrote {path}")
