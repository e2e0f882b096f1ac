"""Puts the commands together, and turns every way of ending into an exit status."""

import gc
import os
import sys
import traceback
from typing import Annotated

import typer

from aspm_cli.cli import (
    check,
    compare,
    cpue,
    diagnose,
    discards,
    fit,
    grid,
    import_model,
    init,
    jitter,
    mcmc,
    mse,
    profile,
    project,
    r_prior,
    report,
    retro,
    reweight,
    simulate,
)
from aspm_cli.cli.output import BAD_INPUT, FAULT, INTERRUPTED, complain
from aspm_cli.scenario.errors import InputError
from aspm_cli.version import __version__

MOST_PROBLEMS = 40

app = typer.Typer(
    help="Fisheries stock assessment from a YAML scenario. Start with `aspm init carpenter DIR`.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
_EVERYDAY = (init.init, check.check, fit.fit, mcmc.mcmc, project.project, report.report)
_STUDIES = (grid.grid, compare.compare, simulate.simulate, mse.mse)
_DIAGNOSTICS = (diagnose.diagnose, profile.profile, retro.retro, jitter.jitter, reweight.reweight)
_PREPARATION = (discards.discards, cpue.cpue, r_prior.r_prior)
for command in (*_EVERYDAY, *_STUDIES, *_DIAGNOSTICS, *_PREPARATION):
    app.command()(command)
app.add_typer(import_model.importers, name="import")


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"aspm {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    pass


def run(arguments: list[str] | None = None) -> int:
    """Returns the exit status."""
    try:
        app(arguments, prog_name="aspm")
    except SystemExit as ending:
        return int(ending.code or 0)
    except InputError as error:
        for problem in error.problems[:MOST_PROBLEMS]:
            complain("error", str(problem), "red")
        if len(error.problems) > MOST_PROBLEMS:
            complain("error", f"and {len(error.problems) - MOST_PROBLEMS} more.", "red")
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception:
        traceback.print_exc()
        complain(
            "error",
            "this is a fault in aspm, not in your files. Please report it with the lines above.",
            "red",
        )
        return FAULT
    return 0


def main() -> None:
    # Matrices here are small and work is spread over processes, so threads only cost time.
    # These must be set before NumPy is imported.
    for name in (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
    ):
        os.environ.setdefault(name, "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    # Imports make many objects that never die. Searching them for garbage, as they load and again
    # at exit, would take longer than a small fit.
    gc.set_threshold(100_000, 20, 20)
    status = run()
    gc.freeze()
    sys.exit(status)
