"""What `cpue`, `discards` and `r-prior` share: their argument, and how their results are kept."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

if TYPE_CHECKING:
    from aspm_cli.prepare.job import JobFile, Prepared
    from aspm_cli.studies.record import Record

SETTINGS = "settings.yaml"

JobArgument = Annotated[Path, Argument(metavar="FILE", help="A YAML file for this command.")]
JobChanges = Annotated[
    list[str] | None,
    Option("--set", metavar="PATH=VALUE", help="Change a key of the file. Can be repeated."),
]


def record_of_job(
    kind: str,
    job: "JobFile",
    prepared: "Prepared",
    figures: Mapping[str, bytes] | None = None,
    seed: int | None = None,
) -> "Record":
    from aspm_cli.scenario.yaml_tree import dump
    from aspm_cli.studies.record import make_record

    files = {SETTINGS: dump(job.place.entry.plain()).encode(), **(figures or {})}
    return make_record(kind, None, prepared.summary, prepared.tables, files, seed)
