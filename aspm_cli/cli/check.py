from pathlib import Path
from typing import Annotated

from typer import Argument

from aspm_cli.cli.options import Changes, Json, Quiet, Strict
from aspm_cli.cli.output import Output, parse_changes


def check(
    scenario: Annotated[Path, Argument(metavar="SCENARIO", help="A scenario file.")],
    changes: Changes = None,
    as_json: Json = False,
    quiet: Quiet = False,
    strict: Strict = False,
) -> None:
    """Validate a scenario, and show its data and parameters."""
    from aspm_cli.report.terminal_fits import show_check
    from aspm_cli.scenario.load import load_scenario
    from aspm_cli.studies.check import check_scenario

    output = Output(as_json, quiet, strict)
    summary = check_scenario(load_scenario(scenario, parse_changes(changes)))
    output.finish(summary, lambda console: show_check(console, summary))
