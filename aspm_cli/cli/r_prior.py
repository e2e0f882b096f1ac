from aspm_cli.cli.options import Force, Json, Out, Quiet, Strict
from aspm_cli.cli.output import Output, parse_changes
from aspm_cli.cli.preparation import JobArgument, JobChanges, record_of_job


def r_prior(
    file: JobArgument,
    changes: JobChanges = None,
    out: Out = None,
    force: Force = False,
    as_json: Json = False,
    quiet: Quiet = False,
    strict: Strict = False,
) -> None:
    """Derive a prior for r from life history, as a line to paste into a scenario."""
    from aspm_cli.prepare.job import load_job
    from aspm_cli.prepare.r_prior import r_prior as derive
    from aspm_cli.prepare.r_prior_file import RPriorFile
    from aspm_cli.report.terminal_prepare import show_r_prior
    from aspm_cli.store.directory import Destination

    output = Output(as_json, quiet, strict)
    job = load_job(RPriorFile, file, parse_changes(changes))
    destination = Destination(
        file.stem if "r-prior" in file.stem else f"{file.stem}-r-prior", out, force
    )
    record = record_of_job("r-prior", job, derive(job))
    written = destination.write(record.files)
    output.finish(record.summary, lambda console: show_r_prior(console, record.summary), [written])
