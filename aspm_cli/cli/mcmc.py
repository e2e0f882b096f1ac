from typing import Annotated

from typer import Option

from aspm_cli.cli.analysis import analyse
from aspm_cli.cli.options import (
    Changes,
    Force,
    Jobs,
    Json,
    Out,
    Quiet,
    Report,
    RunArgument,
    Seed,
    Strict,
)
from aspm_cli.cli.output import Output, parse_changes


def mcmc(
    run: RunArgument = None,
    chains: Annotated[int, Option(min=1, max=64, metavar="N", help="Number of chains.")] = 4,
    draws: Annotated[int, Option(min=10, metavar="N", help="Draws kept from each chain.")] = 2500,
    warmup: Annotated[
        int, Option(min=20, metavar="N", help="Draws of each chain spent on tuning.")
    ] = 500,
    target_accept: Annotated[
        float, Option(min=0.5, max=0.9999, metavar="P", help="Higher takes smaller steps.")
    ] = 0.9,
    changes: Changes = None,
    seed: Seed = None,
    jobs: Jobs = None,
    out: Out = None,
    force: Force = False,
    report: Report = False,
    as_json: Json = False,
    quiet: Quiet = False,
    strict: Strict = False,
) -> None:
    """Sample the posterior with NUTS. Ctrl-C keeps the draws so far."""
    from aspm_cli.inference.sampler import Settings
    from aspm_cli.report.terminal_advice import show_posterior
    from aspm_cli.studies.execution import Executor
    from aspm_cli.studies.mcmc import run_mcmc

    settings = Settings(chains, draws, warmup, target_accept)
    analyse(
        "mcmc",
        run,
        parse_changes(changes),
        lambda subject, progress: run_mcmc(
            subject, settings, subject.seed(seed), Executor(jobs, progress=progress)
        ),
        show_posterior,
        Output(as_json, quiet, strict, report),
        out,
        force,
    )
