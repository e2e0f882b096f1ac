from aspm_cli.cli.options import Force, Json, Out, Quiet, Strict
from aspm_cli.cli.output import Output, parse_changes
from aspm_cli.cli.preparation import JobArgument, JobChanges, record_of_job


def cpue(
    file: JobArgument,
    changes: JobChanges = None,
    out: Out = None,
    force: Force = False,
    as_json: Json = False,
    quiet: Quiet = False,
    strict: Strict = False,
) -> None:
    """Standardise logbook catch rates into an index that a scenario reads."""
    from aspm_cli.prepare.cpue import standardise
    from aspm_cli.prepare.cpue_file import CpueFile
    from aspm_cli.prepare.job import load_job
    from aspm_cli.report.figures_cpue import cpue_figures
    from aspm_cli.report.terminal_prepare import show_cpue
    from aspm_cli.store.directory import Destination

    output = Output(as_json, quiet, strict)
    job = load_job(CpueFile, file, parse_changes(changes))
    destination = Destination(file.stem if "cpue" in file.stem else f"{file.stem}-cpue", out, force)
    result = standardise(job)
    record = record_of_job("cpue", job, result.prepared, cpue_figures(result))
    written = destination.write(record.files)
    output.finish(record.summary, lambda console: show_cpue(console, record.summary), [written])
