"""Projections and decision tables in the terminal."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from rich.console import Console

from aspm_cli.report.terminal import heading, show, table, text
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
from aspm_cli.studies.posterior import LEAST_ESS, MOST_DIVERGENT, MOST_RHAT
from aspm_cli.studies.record import Record
from aspm_cli.studies.side_by_side import is_yearly

RULE_YEARS = 3
MOST_PARAMETERS = 12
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
    for each in rule_tables(summary, record.table):
        show(out, table(*each))
    if (risk := summary.get("risk")) and risk["largest_catch"] is not None:
        out.print()
        message = (
            f"Largest constant catch with P(B/B0 < {risk['below']:g}) at most {risk['allowed']:g}: "
        )
        out.print(text(f"{message}{figure(risk['largest_catch'])} {unit}", "bold"))


def rule_tables(
    summary: dict[str, Any], read: Callable[[str], list[Row]]
) -> Iterator[tuple[Sequence[str], list[Any]]]:
    """The first few recommended catches under each rule, and the yield that it tends to."""
    first, unit = summary["first_year"], summary["units"]["biomass"]
    points = {(row["stock"], row["quantity"]): row for row in read("reference_points.csv")}
    groups: dict[tuple[str, str], list[Any]] = {}
    for row in read("projections.csv"):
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
        yield (f"{stock}, {policy}", f"Median ({unit})", "95% interval"), rows


def posterior_checks(summary: dict[str, Any]) -> list[tuple[str, str, str]]:
    """The figures that set the status, each with its limit."""
    return [
        ("Largest R-hat", fixed(summary["max_rhat"], 3), f"at most {MOST_RHAT}"),
        ("Least bulk effective size", fixed(summary["min_ess_bulk"], 0), f"at least {LEAST_ESS}"),
        ("Divergent draws", f"{summary['divergent_share']:.2%}", f"at most {MOST_DIVERGENT:.0%}"),
    ]


def older_test_rows(summary: dict[str, Any]) -> list[tuple[str, ...]]:
    return [
        (each["test"], str(each["made"]), str(each["failed"]), fixed(each["by_chance"], 1))
        for each in summary["older_tests"]
    ]


def show_posterior(out: Console, record: Record) -> None:
    summary, stocks = record.summary, record.summary["stocks"]
    detail = (
        f"{summary['n_draws']:,} draws, {summary['gradients']:,} gradients, seed {summary['seed']}"
    )
    heading(out, f"Posterior of {summary['scenario']}", summary, detail)
    rows = {row["name"]: row for row in record.table("posterior.csv")}

    def line(label: str, row: Row) -> tuple[str, ...]:
        return (
            label,
            figure(row["median"]),
            interval(row["q025"], row["q975"]),
            fixed(row["ess_bulk"], 0),
            fixed(row["rhat"], 3),
        )

    columns = ("Median", "95% interval", "ESS", "R-hat")
    for stock, quantities in stocks.items():
        own = {name: rows.pop(f"stocks.{stock}.{name}") for name in quantities}
        shown = [
            line(quantity_label(name, summary), row)
            for name, row in own.items()
            if is_headline(name)
        ]
        for key, chance in summary["chances"][stock].items():
            relation = key.replace("p_below_", "< ").replace("p_at_least_", ">= ")
            shown.append((f"P(depletion {relation})", fixed(chance), "", "", ""))
        show(out, table((stock, *columns), shown))
    single = [
        line(short_name(name, stocks), row)
        for name, row in rows.items()
        if not is_yearly(name) and row["q025"] < row["q975"]
    ]
    if single:
        show(out, table(("Parameter", *columns), single[:MOST_PARAMETERS]))
    if len(rows) > len(single[:MOST_PARAMETERS]):
        out.print(f"and {len(rows) - len(single[:MOST_PARAMETERS])} more in posterior.csv")
    show(out, table(("Check", "Found", "Needed"), posterior_checks(summary)))
    if summary["older_tests"]:
        show(
            out,
            table(
                ("Older test (sets no status)", "Made", "Failed", "By chance"),
                older_test_rows(summary),
            ),
        )


def performance_columns(
    rows: list[Row], summary: dict[str, Any]
) -> tuple[list[str], list[list[str]]]:
    limit, unit = f"{summary['limit']:g}", summary["units"]["biomass"]
    headers = [
        "Procedure",
        "Model",
        f"P(ever\n< {limit})",
        f"P(ends\n< {limit})",
        f"Mean\ncatch ({unit})",
        "Yearly\nchange",
        "Final\nB/B0",
        "Its 5%\npoint",
        "Share\nshort",
    ]
    cells = [
        [
            row["procedure"],
            row["operating_model"],
            fixed(row["risk"]),
            fixed(row["final_risk"]),
            figure(row["mean_catch"], 3),
            f"{row['catch_variability']:.0%}",
        ]
        + [fixed(row[key]) for key in ("final_depletion", "final_depletion_q05", "share_short")]
        for row in rows
    ]
    return headers, cells


def show_procedures(out: Console, record: Record) -> None:
    summary = record.summary
    detail = (
        f"{summary['first_year']}-{summary['last_year']}, {len(summary['weights'])} operating "
        f"models, {summary['replicates']:,} futures each, seed {summary['seed']}"
    )
    heading(out, summary["scenario"], {**summary, "status": None}, detail)
    headers, cells = performance_columns(summary["overall"], summary)
    show(out, table(headers[:1] + headers[2:], [line[:1] + line[2:] for line in cells]))
    out.print("These are weighted over the operating models. performance.csv has each model's.")
