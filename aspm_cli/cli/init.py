from pathlib import Path
from typing import Annotated

import typer

from aspm_cli.cli.options import Quiet


def init(
    words: Annotated[
        list[str],
        typer.Argument(
            metavar="[EXAMPLE] DIR",
            help="An example to copy, such as carpenter, and where to put it.",
        ),
    ],
    force: Annotated[
        bool, typer.Option("--force", help="Replace files that are already there.")
    ] = False,
    quiet: Quiet = False,
) -> None:
    """Start a project: a commented starter, or a copy of an example."""
    from aspm_cli.store.examples import STARTER, example_names, first_commands, write_example

    if len(words) > 2 or (len(words) == 1 and words[0] in example_names()):
        hint = (
            f"give a DIR, or an EXAMPLE and a DIR. The examples are: {', '.join(example_names())}."
        )
        raise typer.BadParameter(hint)
    write_example(words[0] if len(words) == 2 else STARTER, Path(words[-1]), force)
    if not quiet:
        typer.echo(
            "\n  ".join([f"Wrote {words[-1]}. Now try:\n", *first_commands(Path(words[-1]))])
        )
