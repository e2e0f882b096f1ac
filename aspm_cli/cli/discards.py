from aspm_cli.cli.options import Force, Json, Out, Quiet, Seed, Strict
from aspm_cli.cli.output import Output, parse_changes
from aspm_cli.cli.preparation import JobArgument, JobChanges, record_of_job


def discards(
    file: JobArgument,
    changes: JobChanges = None,
    seed: Seed = None,
    out: Out = None,
    force: Force = False,
    as_json: Json = False,
    quiet: Quiet = False,
    strict: Strict = False,
) -> None:
    """Estimate discard multipliers from observer records, and apply them to landings."""
    from aspm_cli.prepare.discards import estimate_discards
    from aspm_cli.prepare.discards_file import DiscardsFile
    from aspm_cli.prepare.job import load_job
    from aspm_cli.report.terminal_prepare import show_discards
    from aspm_cli.store.directory import Destination
    from aspm_cli.studies.record import new_seed

    output = Output(as_json, quiet, strict)
    job = load_job(DiscardsFile, file, parse_changes(changes))
    destination = Destination(
        file.stem if "discards" in file.stem else f"{file.stem}-discards", out, force
    )
    seed = new_seed(seed, job.seed)
    record = record_of_job("discards", job, estimate_discards(job, seed), seed=seed)
    written = destination.write(record.files)
    output.finish(record.summary, lambda console: show_discards(console, record.summary), [written])
