"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

RunArgument = Annotated[
    Path | None,
    Argument(
        metavar="[RUN]",
        show_default=False,
        help="A run directory, or a scenario to fit first. By default, the latest fit in runs/.",
    ),
]
Changes = Annotated[
    list[str] | None,
    Option("--set", metavar="PATH=VALUE", help="Change a key of the scenario. Can be repeated."),
]
Out = Annotated[Path | None, Option(metavar="DIR", help="Write exactly here.")]
Force = Annotated[bool, Option("--force", help="Replace results that are already in --out.")]
Json = Annotated[bool, Option("--json", help="Print only the summary, as JSON.")]
Report = Annotated[bool, Option("--report", help="Write report.html too.")]
Quiet = Annotated[bool, Option("--quiet", help="Print only warnings and errors.")]
Strict = Annotated[bool, Option("--strict", help="Exit with status 3 on any warning.")]
Seed = Annotated[
    int | None,
    Option(
        min=0,
        max=2**63 - 1,
        metavar="N",
        show_default=False,
        help="Seed of the random numbers. One is chosen and recorded if not given.",
    ),
]
Jobs = Annotated[
    int | None, Option(min=1, metavar="N", help="Processes to use. By default, one for each core.")
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run the fits on this Dask scheduler.")
]
