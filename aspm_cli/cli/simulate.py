from typing import Annotated

from typer import BadParameter, Option

from aspm_cli.cli.options import Changes, Force, Json, Out, Quiet, RunArgument, Seed, Strict
from aspm_cli.cli.output import Output, parse_changes


def simulate(
    run: RunArgument = None,
    given: Annotated[
        bool, Option("--given", help="Take a scenario's given values as the truth, with no fit.")
    ] = False,
    new_recruitment: Annotated[
        bool, Option("--new-recruitment", help="Draw new recruitment or process errors too.")
    ] = False,
    noise_free: Annotated[
        bool, Option("--noise-free", help="Write the expected values, with no error.")
    ] = False,
    changes: Changes = None,
    seed: Seed = None,
    out: Out = None,
    force: Force = False,
    as_json: Json = False,
    quiet: Quiet = False,
    strict: Strict = False,
) -> None:
    """Draw a data set from a fit, with a scenario that fits it."""
    from rich.console import Console

    from aspm_cli.report.terminal import heading, text
    from aspm_cli.studies.simulate import simulate as draw_data
    from aspm_cli.studies.subject import Subject

    output = Output(as_json, quiet, strict)
    if given and (run is None or run.is_dir()):
        raise BadParameter("name a scenario file.", param_hint="--given")
    subject = Subject.open(run, parse_changes(changes), search=not given)
    destination = subject.destination("simulate", out, force)
    record = draw_data(
        subject.model, subject.x, subject.seed(seed), new_recruitment, not noise_free
    )
    written = (
        destination.write(record.files)
        if given
        else subject.write("simulate", record.files, destination)
    )

    def draw(console: Console) -> None:
        heading(console, record.summary["scenario"], {**record.summary, "status": None})
        console.print(
            text(f"Drew {', '.join(record.summary['observations'])}. The truth is in truth/.")
        )
        console.print(text(f"Fit them with: aspm fit {written / 'scenario.yaml'}"), soft_wrap=True)

    output.finish(record.summary, draw, [written])
