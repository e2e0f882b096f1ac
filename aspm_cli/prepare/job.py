"""What the files that drive `cpue`, `discards` and `r-prior` share, and what each gives back."""

import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, TypeVar

from pydantic import Field

from aspm_cli.scenario.document import Change, apply, read_document
from aspm_cli.scenario.nodes import Node
from aspm_cli.scenario.parameters import collect_parameters
from aspm_cli.scenario.placing import place_nodes
from aspm_cli.scenario.tables.reader import Reader
from aspm_cli.scenario.validation import validate
from aspm_cli.store.formats import Row

_SIMULATED = re.compile(rb"(?:\xef\xbb\xbf)?# *((?:PARTLY )?SIMULATED[^\r\n]*)")


class JobFile(Node):
    """The keys that every file of this kind has."""

    format: Literal[1] = Field(1, description="Version of the format.")
    name: str | None = Field(None, description="For output. By default, the name of the file.")
    description: str | None = Field(None, description="A line about it.")
    simulated: str | None = Field(
        None, description="Says which data are simulated. Every output repeats it."
    )


Job = TypeVar("Job", bound=JobFile)


@dataclass(frozen=True)
class Prepared:
    """A command's summary, and its tables by file name."""

    summary: dict[str, Any]
    tables: dict[str, list[Row]] = field(default_factory=dict)


def load_job(schema: type[Job], file: Path, changes: Iterable[Change] = ()) -> Job:
    document = replace(apply(read_document(file), changes), line=None)
    if (name := document.child("name")) is None or name.value is None:
        document = apply(document, [Change.of("name", file.stem)])
    job = validate(schema, document)
    collect_parameters(place_nodes(job, document))  # refuses numbers outside their ranges
    return job


def summarise(
    job: JobFile, reader: Reader, results: dict[str, Any], warnings: Iterable[str]
) -> dict[str, Any]:
    """Records are often confidential, so the summary holds their hashes and not their content."""
    marks = (_SIMULATED.match(content) for content in reader.files.values())
    labelled = next((mark[1].decode(errors="replace") for mark in marks if mark), None)
    readings = reader.readings
    return {
        "scenario": job.name,
        "description": job.description,
        "simulated": job.simulated or labelled,
        **results,
        "tables_read": {each.key: f"{each.content}; {each.layout}" for each in readings},
        "inputs": [
            {"file": path.name, "sha256": hashlib.sha256(content).hexdigest()}
            for path, content in reader.files.items()
        ],
        "warnings": [
            *warnings,
            *(f"{each.key} ({each.file}): {text}." for each in readings for text in each.warnings),
        ],
        "notes": [
            f"{each.key} ({each.file}): {text}." for each in readings for text in each.remarks
        ],
    }
