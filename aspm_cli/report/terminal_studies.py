"""Profiles, retrospectives, jitters, weights, diagnoses and comparisons in the terminal."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from rich.console import Console

from aspm_cli.report.terminal import heading, show, status, table, text
from aspm_cli.report.terminal_advice import decision_columns
from aspm_cli.report.terminal_fits import show_side_by_side
from aspm_cli.report.words import figure, fixed, interval, short_name
from aspm_cli.store.formats import Row
from aspm_cli.studies.record import Record
from aspm_cli.studies.side_by_side import SideBySide

MOST_COMPONENTS = 4


def _stock_columns(row: Row, stocks: Sequence[str]) -> dict[str, str]:
    return {
        key: short_name(key, stocks).replace("unfished_biomass", "B0").replace(".", "\n")
        for key in row
        if key.startswith("stocks.")
    }


def component_changes(rows: list[Row]) -> dict[str, list[float]]:
    """Each component of a profile less its own least value, those that move most first."""
    good = [row for row in rows if row["status"] == "converged"] or rows
    keys = [key for key in rows[0] if key.startswith("likelihood.")]
    values = {key: [each[key] for each in good] for key in keys}
    ranges = {key: max(each) - min(each) for key, each in values.items()}
    moving = sorted((key for key in keys if ranges[key] > 1e-4), key=lambda key: -ranges[key])
    return {key: [row[key] - min(values[key]) for row in rows] for key in moving}


def show_profile(out: Console, record: Record) -> None:
    summary, rows = record.summary, record.table("profile.csv")
    heading(out, f"Profile of {summary['parameter']}", summary)
    stocks, changes = (
        summary["stocks"],
        dict(list(component_changes(rows).items())[:MOST_COMPONENTS]),
    )
    columns = {
        key: label
        for key, label in _stock_columns(rows[0], stocks).items()
        if key.endswith("depletion")
    }
    lines = [
        [
            figure(row["value"]),
            fixed(row["change"]) + "!" * (row["status"] != "converged"),
            *(fixed(each[i]) for each in changes.values()),
            *(figure(row[key], 3) for key in columns),
        ]
        for i, row in enumerate(rows)
    ]
    show(
        out,
        table(
            [
                "Value",
                "Rise in\nobjective",
                *(short_name(key, stocks).replace(".", "\n") for key in changes),
                *columns.values(),
            ],
            lines,
            left=(),
        ),
    )
    out.print(
        "Each component is shown less its own least value."
        + " ! did not converge." * any(line[1].endswith("!") for line in lines)
    )
    ends = (figure(summary[end]) or "(open)" for end in ("lower", "upper"))
    out.print(
        text(f"Lowest at {figure(summary['best'])}. 95% interval: {' to '.join(ends)}", "bold")
    )


def show_retro(out: Console, record: Record) -> None:
    summary, rows = record.summary, record.table("peels.csv")
    heading(out, f"Retrospective of {summary['scenario']}", summary, f"{summary['peels']} peels")
    columns = _stock_columns(rows[0], summary["stocks"])
    lines = [
        [row["last_year"], status(row["status"]), *(figure(row[key], 3) for key in columns)]
        for row in rows
    ]
    show(out, table(["Last year", "Status", *columns.values()], lines, left=(0, 1)))
    rho = [
        (stock, name, fixed(value, 3))
        for stock, each in summary["mohns_rho"].items()
        for name, value in each.items()
    ]
    show(out, table(("Stock", "Quantity", "Mohn's rho"), rho, left=(0, 1)))


def show_jitter(out: Console, record: Record) -> None:
    summary = record.summary
    found = f"{summary['n_optima']} {'optimum' if summary['n_optima'] == 1 else 'optima'}"
    heading(
        out,
        f"Jitter of {summary['scenario']}",
        summary,
        f"{summary['starts']} starts, {found}, seed {summary['seed']}",
    )
    if rows := summary["optima"]:
        columns = _stock_columns(rows[0], summary["stocks"])
        lines = [
            [
                "the fit" * row["is_fit"],
                fixed(row["objective"], 3),
                row["starts"],
                *(figure(row[key], 3) for key in columns),
                row["n_at_bound"] or "",
            ]
            for row in rows
        ]
        show(out, table(["", "Objective", "Starts", *columns.values(), "On a\nbound"], lines))


def show_weights(out: Console, record: Record) -> None:
    summary, rows = record.summary, record.table("weights.csv")
    heading(
        out,
        f"Weights for {summary['scenario']}",
        summary,
        f"{summary['method']}, {summary['iterations']} iterations",
    )
    first = {row["observation"]: row["multiplier"] for row in rows if row["iteration"] == 0}
    lines = [
        (name, figure(float(first[name])), figure(float(value)))
        for name, value in summary["multipliers"].items()
    ]
    show(out, table(("Sample size multiplier", "Before", "After"), lines))
    out.print("The scenario.yaml that was written has these weights.")


def check_rows(checks: list[Row]) -> list[list[str]]:
    return [
        [
            each["result"],
            ": ".join(filter(None, (each["check"], each["subject"]))),
            figure(each["figure"], 2),
            each["threshold"],
            each["meaning"],
        ]
        for each in checks
    ]


def show_diagnosis(out: Console, record: Record) -> None:
    summary = record.summary
    counts = ", ".join(f"{count} {result}" for result, count in summary["results"].items())
    heading(
        out,
        f"Diagnosis of {summary['scenario']}",
        {**summary, "status": None},
        f"{counts}; seed {summary['seed']}",
    )
    rows = [[status(result), *rest] for result, *rest in check_rows(summary["checks"])]
    show(out, table(("", "Check", "Figure", "Passes if", "Meaning"), rows, left=(0, 1, 3, 4)))


def compared_decisions(
    rows: list[Row], summary: dict[str, Any]
) -> list[tuple[list[str], list[list[str]]]]:
    """A table for each policy, with the rows of every run."""
    order = list(dict.fromkeys(row["policy"] for row in rows))
    skip, tables = 1 + (len(summary["stocks"]) == 1), []
    for policy, group in groupby(
        sorted(rows, key=lambda row: order.index(row["policy"])), lambda row: row["policy"]
    ):
        own = list(group)
        headers, cells = decision_columns(
            own, summary["last_projected_year"], any(row["draws"] > 1 for row in own)
        )
        lines = [
            [row["run"], row["from"], *[line[0]][: 2 - skip], *line[2:]]
            for row, line in zip(own, cells, strict=True)
        ]
        tables.append(([policy, "From", *headers[: 2 - skip], *headers[2:]], lines))
    return tables


def compared_posteriors(
    rows: list[Row], summary: dict[str, Any]
) -> tuple[Sequence[str], list[Any]]:
    lines = [
        (
            short_name(row["name"], summary["stocks"]),
            row["run"],
            figure(row["median"], 3),
            interval(row["q025"], row["q975"]),
        )
        for row in rows
    ]
    return ("Posterior", "Run", "Median", "95% interval"), sorted(lines, key=lambda line: line[0])


def show_comparison(out: Console, record: Record, compared: SideBySide) -> None:
    summary = record.summary
    heading(out, f"{len(compared.names)} runs", {**summary, "status": None})
    show_side_by_side(out, compared, summary["stocks"])
    tables = (
        [compared_posteriors(record.table("posterior.csv"), summary)]
        if "posterior.csv" in record.files
        else []
    )
    tables += (
        compared_decisions(record.table("decision.csv"), summary)
        if "decision.csv" in record.files
        else []
    )
    for headers, cells in tables:
        show(out, table(headers, cells, left=(0, 1)))
