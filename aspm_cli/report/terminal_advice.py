"""Projections and decision tables in the terminal."""

from typing import Any

from rich.console import Console

from aspm_cli.report.terminal import heading, show, table, text
from aspm_cli.report.words import figure, fixed, interval, is_missing
from aspm_cli.store.formats import Row
from aspm_cli.studies.record import Record

RULE_YEARS = 3
SOURCES = {"mode": "the mode", "normal": "the normal approximation", "posterior": "the posterior"}


def decision_columns(
    rows: list[Row], last_year: int, is_random: bool
) -> tuple[list[str], list[list[str]]]:
    """Headers and cells, from the `stock` column on."""
    keys = list(dict.fromkeys(key for row in rows for key in row))
    chances = [key for key in keys if key.startswith("p_")] if is_random else []
    rebuilds = next(
        (key.removeprefix("p_at_least_") for key in keys if key.startswith("p_at_least_")), None
    )
    short = is_random and any(row["share_short"] for row in rows)
    headers = ["Stock", "Policy", "Year", "Mean\nB/B0" if is_random else "B/B0"]
    headers += [
        key.replace("p_below_", "P\n< ").replace("p_at_least_", "P\n>= ") for key in chances
    ]
    headers += (
        [f"Reaches\n{rebuilds}"] * bool(rebuilds)
        + ["Catch\nasked", "Catch\ntaken"]
        + ["Share\nshort"] * short
    )
    cells = []
    for row in rows:
        line = [row["stock"], row["policy"], str(row["year"]), fixed(row["mean_depletion"], 3)]
        line += [fixed(row.get(key)) for key in chances]
        if rebuilds:
            line.append(
                f">{last_year}" if is_missing(row.get("rebuild_year")) else str(row["rebuild_year"])
            )
        cells.append(
            line
            + [figure(row["catch_asked"]), figure(row["catch_taken"])]
            + [fixed(row["share_short"])] * short
        )
    return headers, cells


def show_projection(out: Console, record: Record) -> None:
    summary, unit = record.summary, record.summary["units"]["biomass"]
    is_random = summary["draws"] > 1
    detail = f"{summary['first_year']}-{summary['last_year']}, from {SOURCES[summary['from']]}"
    detail += f", {summary['draws']:,} draws, seed {summary['seed']}" * is_random
    heading(out, f"Projection of {summary['scenario']}", {**summary, "status": None}, detail)
    for stock, description in summary["recruitment"].items():
        out.print(text(f"Recruitment of {stock}: {description}. Catches are in {unit} a year."))
    headers, cells = decision_columns(summary["decision"], summary["last_year"], is_random)
    skip = len(summary["recruitment"]) == 1
    show(out, table(headers[skip:], [line[skip:] for line in cells], left=range(2 - skip)))
    _show_rules(out, record)
    if (risk := summary.get("risk")) and risk["largest_catch"] is not None:
        out.print()
        message = (
            f"Largest constant catch with P(B/B0 < {risk['below']:g}) at most {risk['allowed']:g}: "
        )
        out.print(text(f"{message}{figure(risk['largest_catch'])} {unit}", "bold"))


def _show_rules(out: Console, record: Record) -> None:
    """The first few recommended catches under each rule, and the yield that it tends to."""
    first, unit = record.summary["first_year"], record.summary["units"]["biomass"]
    points = {(row["stock"], row["quantity"]): row for row in record.table("reference_points.csv")}
    groups: dict[tuple[str, str], list[Any]] = {}
    for row in record.table("projections.csv"):
        if row["policy"].startswith("rule ") and row["year"] < first + RULE_YEARS:
            catch = row.get("catch_taken_median", row["catch_taken"])
            limits = interval(row.get("catch_taken_q025"), row.get("catch_taken_q975"))
            groups.setdefault((row["stock"], row["policy"]), []).append(
                (f"Recommended catch in {row['year']}", figure(catch, 3), limits)
            )
    for (stock, policy), rows in groups.items():
        lasting = points[stock, f"yield_b{policy.rpartition(':')[2]}"]
        limits = (
            interval(lasting["q025"], lasting["q975"]) if lasting["q025"] < lasting["q975"] else ""
        )
        rows.append(("Long-term yield", figure(lasting["median"], 3), limits))
        show(out, table((f"{stock}, {policy}", f"Median ({unit})", "95% interval"), rows))
