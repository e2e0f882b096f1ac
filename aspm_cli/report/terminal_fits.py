"""Fits in the terminal: one, several side by side, a grid, or a scenario before it is fitted."""

import math
import textwrap
from typing import Any

from rich.console import Console

from aspm_cli.report.terminal import heading, show, status, table, text
from aspm_cli.report.words import (
    figure,
    fixed,
    interval,
    is_headline,
    is_missing,
    quantity_label,
    short_name,
)
from aspm_cli.store.formats import Row
from aspm_cli.studies.record import Record
from aspm_cli.studies.side_by_side import SideBySide, is_yearly

MOST_ROWS = 30
MOST_ROWS_COMPARED = 12
NAME_WIDTH = 10


def show_fit(out: Console, record: Record) -> None:
    summary = record.summary
    stocks = summary["stocks"]
    detail = (
        f"objective {fixed(summary['objective'], 3)}, AIC {fixed(summary['aic'])}, "
        f"{summary['n_parameters']} parameters, gradient {figure(summary['max_gradient'], 1)}"
    )
    heading(out, summary["scenario"], summary, detail)
    derived = record.table("derived.csv")
    projected = record.table("projections.csv")
    for stock in stocks:
        rows = [
            (
                quantity_label(row["quantity"], summary),
                figure(row["estimate"]),
                interval(row["q025"], row["q975"]) if row["se"] else "",
            )
            for row in derived
            if row["stock"] == stock and is_headline(row["quantity"])
        ]
        rows += [
            (f"Depletion in {row['year']}, {row['policy']}", figure(row["depletion"]), "")
            for row in projected
            if row["stock"] == stock and row["year"] == projected[-1]["year"]
        ]
        show(out, table((stock, "Estimate", "95% interval"), rows))

    parameters = [
        row
        for row in record.table("parameters.csv")
        if row["kind"] not in ("fixed", "tied", "peak")
    ]
    single = [row for row in parameters if not is_yearly(row["name"])][:MOST_ROWS]
    listed = [
        (
            short_name(row["name"], stocks),
            figure(row["estimate"]),
            figure(row["se"], 2),
            _remark(row, summary),
        )
        for row in single
    ]
    if len(parameters) > len(single):
        listed.append((f"and {len(parameters) - len(single)} more in parameters.csv", "", "", ""))
    if listed:
        show(out, table(("Parameter", "Estimate", "SE", ""), listed, left=(0, 3)))
    terms = [
        (short_name(name, stocks), fixed(value, 3))
        for name, value in summary["likelihood"].items()
        if value is None or abs(value) > 1e-9
    ]
    if len(terms) > MOST_ROWS:
        terms = [*terms[:MOST_ROWS], (f"and {len(terms) - MOST_ROWS} more in likelihood.csv", "")]
    if terms:
        show(out, table(("Component", "-ln L"), terms))


def _remark(row: Row, summary: dict[str, Any]) -> Any:
    if row["name"] in summary["unidentified"]:
        return text("unidentified", "yellow")
    return (
        text("on a bound", "yellow")
        if row["at_bound"]
        else "profiled" * (row["kind"] == "profiled")
    )


def show_side_by_side(out: Console, compared: SideBySide, stocks: list[str]) -> None:
    """In as many blocks as the width of the terminal needs."""
    lines: list[list[Any] | None] = []
    for title, section in compared.sections.items():
        keys = list(section)
        for key in keys[:MOST_ROWS_COMPARED]:
            cells = [_cell(title, value) for value in section[key]]
            marked = [
                cell + "*" if (key, i) in compared.on_bound else cell
                for i, cell in enumerate(cells)
            ]
            lines.append(
                [("-ln L " if title == "Objective" else "") + short_name(key, stocks), *marked]
            )
        if len(keys) > MOST_ROWS_COMPARED:
            lines.append(
                [f"and {len(keys) - MOST_ROWS_COMPARED} more", *["..."] * len(compared.names)]
            )
        lines.append(None)
    names = [
        "\n".join(textwrap.wrap(name, NAME_WIDTH, break_long_words=False))
        for name in compared.names
    ]
    filled = [["", *names], *filter(None, lines)]
    first, *widths = (
        max(len(part) for line in filled for part in line[i].split("\n")) + 2
        for i in range(len(names) + 1)
    )
    room = max((out.width - min(first, out.width // 2)) // max(widths), 1)
    size = math.ceil(len(widths) / math.ceil(len(widths) / room))
    for start in range(1, len(widths) + 1, size):
        block = slice(start, start + size)
        rows = [line and [line[0], *line[block]] for line in lines if not line or any(line[block])]
        show(out, table(["", *filled[0][block]], rows))
    if compared.on_bound:
        out.print("* on a bound")


def _cell(section: str, value: Any) -> str:
    if isinstance(value, str):
        return {"converged": "ok", "not_converged": "FAILED"}.get(value, value)
    return (
        fixed(value)
        if section in ("Objective", "Fit") and isinstance(value, float)
        else figure(value, 3)
    )


def grid_columns(summary: dict[str, Any], rows: list[Row]) -> tuple[list[str], list[list[Any]]]:
    """Headers and cells, from rows of grid.csv."""
    varied = summary["varied"]
    results = [name for name in rows[0] if name.startswith("stocks.") and name not in varied]
    stocks = list(
        dict.fromkeys(name.removeprefix("stocks.").rpartition(".")[0] for name in results)
    )
    headers = [short_name(name, stocks).replace("unfished_biomass", "B0") for name in results]
    names = [
        "Cell",
        *(short_name(name, stocks) for name in varied),
        "status",
        "objective",
        "AIC",
        *headers,
        "",
    ]
    cells = [
        [
            row["cell"],
            *(figure(row[name], 6) for name in varied),
            row["status"],
            fixed(row["objective"]),
            fixed(row["aic"]),
        ]
        + [figure(row[name], 3) for name in results]
        + ["" if is_missing(row["at_bound"]) else "*"]
        for row in rows
    ]
    return [name.replace(".", "\n") for name in names], cells


def show_grid(out: Console, summary: dict[str, Any], rows: list[Row]) -> None:
    """`rows` are the first of grid.csv."""
    heading(out, summary["grid"], summary, f"{summary['n_cells']:,} cells")
    (headers, lines), place = grid_columns(summary, rows), len(summary["varied"]) + 1
    for line in lines:
        line[place] = status(line[place])
    show(out, table(headers, lines, left=range(1, place + 1)))
    if any(line[-1] for line in lines):
        out.print("* a parameter is on a bound")
    for row in rows:
        if row["status"] in ("failed", "not_converged"):
            out.print(text(f"Cell {row['cell']}: {row['warnings']}", "red"))
    if summary["n_cells"] > len(rows):
        out.print(f"and {summary['n_cells'] - len(rows):,} more in grid.csv")


def show_check(out: Console, summary: dict[str, Any]) -> None:
    detail = (
        f"is valid: {summary['first_year']}-{summary['last_year']}, {summary['n_parameters']} "
        "parameters"
    )
    heading(out, summary["scenario"], summary, detail)
    for each in summary["tables"]:
        out.print()
        out.print(text(f"{each['key']}: {each['file']}", "bold"))
        for line in (each["layout"], each["content"], *each["remarks"]):
            out.print(text(f"  {line}"))
    rows, series = [], set()
    for each in summary["parameters"]:
        name = each["name"]
        if is_yearly(name) and name.rpartition(".")[0] in series:
            continue
        if is_yearly(name):
            series.add(name.rpartition(".")[0])
            name += " ..."
        bounds = "[" + ", ".join(figure(each[end]) or "none" for end in ("lower", "upper")) + "]"
        rows.append(
            (
                name,
                figure(each["start"]),
                f"estimated in {bounds}" if each["estimated"] else "fixed",
            )
        )
    show(out, table(("Path", "Value", ""), rows, left=(0, 2)))
