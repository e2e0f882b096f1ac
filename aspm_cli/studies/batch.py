"""Fits several scenarios in one go."""

from collections.abc import Sequence
from pathlib import Path

from aspm_cli.model.model import build_model
from aspm_cli.scenario.document import Change
from aspm_cli.scenario.errors import InputError, Problems
from aspm_cli.scenario.load import LoadedScenario, load_scenario
from aspm_cli.store.directory import slug
from aspm_cli.studies.execution import Executor
from aspm_cli.studies.fit import NOT_CONVERGED, EarlierFits, fit_scenario, with_chained_start
from aspm_cli.studies.record import Record, make_record, record_of
from aspm_cli.studies.side_by_side import SideBySide, distinct
from aspm_cli.studies.starts import started_from_file


def fit_files(
    files: Sequence[Path],
    changes: Sequence[Change],
    start: Path | None,
    search: bool,
    executor: Executor,
) -> list[Record]:
    """Bad input in any of them refuses them all."""
    problems, scenarios = Problems(), []
    for file in files:
        with problems.gathering():
            loaded = load_scenario(file, changes)
            if loaded.scenario.start_from:  # find any fault before the chain is fitted
                build_model(loaded)
            scenarios.append(started_from_file(loaded, start) if start else loaded)
    problems.refuse_any()
    earlier: EarlierFits = {}
    scenarios = [with_chained_start(each, earlier) for each in scenarios]
    outcomes = executor.map(_fit, search, scenarios)
    for outcome in outcomes:
        problems.found += outcome.problems if isinstance(outcome, InputError) else []
    problems.refuse_any()
    return [each for each in outcomes if isinstance(each, Record)]


def _fit(search: bool, loaded: LoadedScenario) -> Record | InputError:
    try:
        return record_of(fit_scenario(loaded, search))
    except InputError as error:
        return error


def batch_files(
    files: Sequence[Path], records: Sequence[Record], compared: SideBySide
) -> dict[str, bytes]:
    """One directory that holds the run of each scenario, and the table that compares them."""
    folders, summaries = (
        distinct([slug(file.stem) for file in files]),
        [each.summary for each in records],
    )
    summary = {
        "simulated": next(filter(None, (each["simulated"] for each in summaries)), None),
        "status": next(
            (each["status"] for each in summaries if each["status"] == NOT_CONVERGED),
            summaries[0]["status"],
        ),
        "runs": folders,
        "warnings": [
            f"{each['scenario']}: {warning}" for each in summaries for warning in each["warnings"]
        ],
    }
    runs = {
        f"{folder}/{name}": content
        for folder, each in zip(folders, records, strict=True)
        for name, content in each.files.items()
    }
    return runs | make_record("batch", None, summary, {"comparison.csv": compared.rows()}).files
