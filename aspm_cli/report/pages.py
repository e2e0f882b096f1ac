"""Makes the report of any directory of results."""

from collections.abc import Sequence
from pathlib import Path

from aspm_cli.report.charts.procedures import trade_off, trajectories
from aspm_cli.report.charts.studies import overlay
from aspm_cli.report.drawing import styled
from aspm_cli.report.page import Listing, Page
from aspm_cli.report.run_page import provenance_listing, run_page
from aspm_cli.report.terminal_advice import performance_columns
from aspm_cli.report.terminal_fits import grid_columns
from aspm_cli.report.terminal_studies import compared_decisions, compared_posteriors
from aspm_cli.report.words import figure, fixed, is_missing, short_name
from aspm_cli.store.formats import Row
from aspm_cli.store.run import Stored
from aspm_cli.studies.grid import CELLS
from aspm_cli.studies.subject import Subject

MOST_CELLS = 200
RUNS_PER_TABLE = 6
OVERLAY = "Spawning biomass and depletion in each run."


def report_files(path: Path, formats: Sequence[str] = ()) -> dict[str, bytes]:
    """report.html and its figures, from the directory alone."""
    stored = Stored.open(path)
    with styled():
        fill = {"grid": _grid, "batch": _batch, "compare": _comparison, "mse": _procedures}.get(
            stored.kind
        )
        if fill is None:
            return run_page(Subject.open(path), formats).rendered()
        summary = stored.summary
        page = Page("", summary["simulated"], formats, warnings=summary["warnings"])
        page.verdicts.append(
            (
                summary["status"],
                "All fits converged"
                if summary["status"] == "converged"
                else "Not every fit converged",
            )
        )
        fill(page, stored)
        page.add("Provenance", [provenance_listing(stored.provenance)])
        return page.rendered()


def _overlay_runs(page: Page, runs: dict[str, Stored]) -> None:
    rows = [
        {**row, "run": name} for name, run in runs.items() for row in run.table("timeseries.csv")
    ]
    if rows:
        page.add(
            "Overlay",
            overlay(
                "overlay",
                rows,
                "run",
                next(iter(runs.values())).summary["units"]["biomass"],
                OVERLAY,
            ),
        )


def _grid(page: Page, stored: Stored) -> None:
    summary, rows = stored.summary, stored.table("grid.csv")[:MOST_CELLS]
    page.title, page.subtitle = (
        summary["grid"],
        f"{summary['n_cells']:,} cells."
        + f" The first {MOST_CELLS} are shown." * (summary["n_cells"] > MOST_CELLS),
    )
    digits = len(str(summary["n_cells"]))
    _overlay_runs(
        page,
        {
            f"{row['cell']}: "
            + ", ".join(figure(row[name], 6) for name in summary["varied"]): Stored.open(
                stored.path / CELLS / str(row["cell"]).zfill(digits)
            )
            for row in rows
            if row["status"] == "converged"
        },
    )
    headers, cells = grid_columns(summary, rows)
    warned = [(row["cell"], row["warnings"]) for row in rows if not is_missing(row["warnings"])]
    page.add(
        "Cells",
        [
            Listing(
                "Results. A star marks a parameter on a bound.",
                headers,
                cells,
                range(1, len(summary["varied"]) + 2),
            ),
            Listing("Warnings by cell", ("Cell", "Warnings"), warned, (1,)),
        ],
    )


def _side_by_side(page: Page, rows: list[Row], stocks: Sequence[str]) -> None:
    page.title = f"{len(rows)} runs compared"
    for start in range(0, len(rows), RUNS_PER_TABLE):
        own = rows[start : start + RUNS_PER_TABLE]
        keys = [
            key
            for key in own[0]
            if key not in ("run", "simulated") and not all(is_missing(row[key]) for row in own)
        ]
        cells = []
        for key in keys:
            is_score = key.startswith("likelihood.") or key in ("objective", "aic", "delta_aic")
            cells.append(
                [
                    "-ln L " * key.startswith("likelihood.") + short_name(key, stocks),
                    *((fixed if is_score else figure)(row[key]) for row in own),
                ]
            )
        page.add(
            "Side by side",
            [Listing("Estimates at the mode", ["Quantity", *(row["run"] for row in own)], cells)],
        )


def _batch(page: Page, stored: Stored) -> None:
    rows, runs = (
        stored.table("comparison.csv"),
        [Stored.open(stored.path / name) for name in stored.summary["runs"]],
    )
    _overlay_runs(page, {row["run"]: run for row, run in zip(rows, runs, strict=True)})
    _side_by_side(page, rows, list({name for run in runs for name in run.summary["stocks"]}))


def _procedures(page: Page, stored: Stored) -> None:
    summary, rows = stored.summary, stored.table("performance.csv")
    page.title, page.subtitle = (
        summary["scenario"],
        f"{summary['first_year']}-{summary['last_year']}, {summary['replicates']:,} futures of "
        f"each operating model, seed {summary['seed']}.",
    )
    overall = Listing(
        "Weighted over the operating models",
        *performance_columns(summary["overall"], summary),
        (0, 1),
    )
    page.add("Performance", [overall, trade_off(rows, summary)])
    page.add("Performance", trajectories(stored.table("trajectories.csv"), summary))
    weights = [(name, fixed(weight)) for name, weight in summary["weights"].items()]
    page.add(
        "Operating models",
        [
            Listing("Weights", ("Model", "Weight"), weights),
            Listing("Performance on each", *performance_columns(rows, summary), (0, 1)),
        ],
    )


def _comparison(page: Page, stored: Stored) -> None:
    summary = stored.summary
    page.add(
        "Overlay",
        overlay(
            "overlay", stored.table("timeseries.csv"), "run", summary["units"]["biomass"], OVERLAY
        ),
    )
    _side_by_side(page, stored.table("comparison.csv"), summary["stocks"])
    page.add("Side by side", summary["notes"])
    if stored.has("posterior.csv"):
        page.add(
            "Posteriors",
            [
                Listing(
                    "Medians and 95% credible intervals",
                    *compared_posteriors(stored.table("posterior.csv"), summary),
                    (0, 1),
                )
            ],
        )
    if stored.has("decision.csv"):
        page.add(
            "Advice",
            [
                Listing(f"Under {headers[0]}", ["Run", *headers[1:]], cells, (0, 1))
                for headers, cells in compared_decisions(stored.table("decision.csv"), summary)
            ],
        )
