from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from aspm_cli.cli.options import Force, Json, Out, Quiet, Strict
from aspm_cli.cli.output import Output

importers = Typer(
    help="Convert another program's model into a scenario.",
    no_args_is_help=True,
    rich_markup_mode=None,
)


@importers.command()
def ss3(
    folder: Annotated[Path, Argument(metavar="FOLDER", help="The folder that holds starter.ss.")],
    par: Annotated[
        bool, Option("--par", help="Take starting and fixed values from ss3.par or ss.par.")
    ] = False,
    out: Out = None,
    force: Force = False,
    as_json: Json = False,
    quiet: Quiet = False,
    strict: Strict = False,
) -> None:
    """Convert a Stock Synthesis 3.30 model, or list what stops that."""
    from rich.console import Console

    from aspm_cli.prepare.ss3.convert import convert
    from aspm_cli.report.terminal import text
    from aspm_cli.scenario.errors import InputError, Problem
    from aspm_cli.store.directory import Destination
    from aspm_cli.store.run import SCENARIO
    from aspm_cli.studies.record import make_record

    output = Output(as_json, quiet, strict)
    if out is not None and folder.resolve().is_relative_to(out.resolve()):
        raise InputError(Problem("this holds the model. Give --out another directory.", str(out)))
    destination = Destination(f"{folder.resolve().name}-import", out, force)
    converted = convert(folder, par)
    loaded = converted.model.loaded
    summary = {
        "status": "imported",
        "n_parameters": len(converted.model.space),
        "fleets": list(loaded.scenario.fleets),
        "observations": list(loaded.observations),
        "warnings": converted.warnings + loaded.warnings,
        "notes": converted.notes,
    }
    record = make_record("import", loaded, summary, {}, converted.files)
    written = destination.write(record.files)

    def draw(console: Console) -> None:
        counts = (
            f"fleets: {len(loaded.scenario.fleets)}, observations: {len(loaded.observations)}, "
            f"estimated parameters: {len(converted.model.space)}"
        )
        console.print(text(f"Imported {loaded.name} ({counts})."))
        console.print(text(f"Fit it with: aspm fit {written / SCENARIO}"), soft_wrap=True)

    output.finish(record.summary, draw, [written])
