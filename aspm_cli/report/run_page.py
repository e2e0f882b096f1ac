"""The report of one fit, with whatever analyses its directory holds."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from aspm_cli.report.charts.advice import fans
from aspm_cli.report.charts.data import catches, coverage, splits
from aspm_cli.report.charts.estimates import StockView, estimate_charts
from aspm_cli.report.charts.fits import fit_charts
from aspm_cli.report.charts.panels import grouped
from aspm_cli.report.charts.posterior import posterior_charts
from aspm_cli.report.charts.studies import study_charts
from aspm_cli.report.page import Card, Listing, Page
from aspm_cli.report.terminal_advice import (
    SOURCES,
    decision_columns,
    older_test_rows,
    posterior_checks,
    rule_tables,
)
from aspm_cli.report.terminal_studies import check_rows
from aspm_cli.report.words import figure, fixed, interval, quantity_label, short_name
from aspm_cli.store.directory import PROVENANCE
from aspm_cli.store.draws import read_draws
from aspm_cli.store.run import Stored
from aspm_cli.studies.side_by_side import is_yearly
from aspm_cli.studies.subject import Subject

HEADLINES = ("depletion", "unfished_biomass", "msy", "b_over_b_msy", "f_over_f_msy")
MOST_PROJECTIONS = 3


def run_page(subject: Subject, formats: Sequence[str]) -> Page:
    summary, chain = subject.summary, next(reversed(subject.analyses("mcmc")), None)
    subtitle = ". ".join(
        filter(
            None,
            (
                summary["description"],
                f"{summary['first_year']}-{summary['last_year']}",
                f"{summary['n_parameters']} parameters",
            ),
        )
    )
    page = Page(
        summary["scenario"],
        summary["simulated"],
        formats,
        subtitle + ".",
        warnings=list(summary["warnings"]),
    )
    page.verdicts.append((summary["status"], f"Fit {summary['status'].replace('_', ' ')}"))
    views = [_view(subject, stock, chain) for stock in summary["stocks"]]
    page.cards = {view.name: list(_cards(subject, view.name, chain)) for view in views}

    page.add("Data", [*coverage(subject), *catches(subject), *summary["notes"]])
    page.add("Fits", fit_charts(subject))
    for view in views:
        page.add("Estimates", estimate_charts(view))
    page.add("Estimates", splits(subject))
    _advice(page, subject, views)
    if chain:
        _posterior(page, subject, chain)
    _studies(page, subject)
    page.add("Tables", _tables(subject))
    page.add("Provenance", [provenance_listing(json.loads(subject.record.files[PROVENANCE]))])
    page.warnings = list(dict.fromkeys(page.warnings))
    return page


def _view(subject: Subject, stock: str, chain: Stored | None) -> StockView:
    rows = chain.table("timeseries.csv") if chain else subject.record.table("timeseries.csv")
    series, draws = grouped((row for row in rows if row["stock"] == stock), "quantity"), None
    if chain:
        draws = read_draws(
            chain, [f"stocks.{stock}.{key}" for key in ("b_over_b_msy", "f_over_f_msy")]
        ).reshape(-1, 2)
        draws = draws[np.isfinite(draws).all(axis=1)]
    return StockView(
        subject,
        stock,
        series,
        (chain.summary if chain else subject.summary)["stocks"][stock],
        draws,
    )


def _cards(subject: Subject, stock: str, chain: Stored | None) -> Iterator[Card]:
    if chain:
        rows = {
            row["name"].removeprefix(f"stocks.{stock}."): row
            for row in chain.table("posterior.csv")
        }
    else:
        rows = {
            row["quantity"]: row
            for row in subject.record.table("derived.csv")
            if row["stock"] == stock
        }
    for key in HEADLINES:
        row = rows[key]
        limits = interval(row["q025"], row["q975"]) if row["q025"] < row["q975"] else ""
        detail = f"95% {'credible' if chain else 'interval'}: {limits}" if limits else "no interval"
        yield Card(
            quantity_label(key, subject.summary),
            figure(row["median" if chain else "estimate"], 3),
            detail,
        )


def _advice(page: Page, subject: Subject, views: list[StockView]) -> None:
    projections = subject.analyses("project")[::-1]
    if not projections:
        page.add(
            "Advice",
            [
                "These are the scenario's own projections, from the mode. `aspm project` adds a "
                "decision table."
            ],
        )
        for view in views:
            page.add("Advice", fans(view, subject.record.table("projections.csv")))
    for number, stored in enumerate(projections[:MOST_PROJECTIONS], 1):
        summary = stored.summary
        recruitment = "; ".join(
            f"{stock}, {text}" for stock, text in summary["recruitment"].items()
        )
        draws = f", with {summary['draws']:,} draws" * (summary["draws"] > 1)
        page.add(
            "Advice",
            [
                f"{'The latest' if number == 1 else 'An earlier'} projection is from "
                f"{SOURCES[summary['from']]}{draws}. Recruitment: {recruitment}."
            ],
        )
        headers, cells = decision_columns(
            summary["decision"], summary["last_year"], summary["draws"] > 1
        )
        skip = len(views) == 1
        caption = (
            "Decision table. Catches are yearly means up to that year, in "
            f"{summary['units']['biomass']}."
        )
        page.add(
            "Advice",
            [Listing(caption, headers[skip:], [line[skip:] for line in cells], range(2 - skip))],
        )
        page.add(
            "Advice",
            [
                Listing("Catches under the control rule", *each)
                for each in rule_tables(summary, stored.table)
            ],
        )
        if (risk := summary.get("risk")) and risk["largest_catch"] is not None:
            page.add(
                "Advice",
                [
                    "The largest constant catch whose chance of depletion below "
                    f"{risk['below']:g} is at most {risk['allowed']:g} is "
                    f"{figure(risk['largest_catch'])} {summary['units']['biomass']}."
                ],
            )
        page.add(
            "Advice",
            [f"Warning: {each}" for each in summary["warnings"] if not each.startswith("In the ")],
        )
        for view in views:
            page.add(
                "Advice", fans(view, stored.table("projections.csv"), f"-{number}" * (number > 1))
            )


def _posterior(page: Page, subject: Subject, chain: Stored) -> None:
    summary, stocks = chain.summary, list(subject.summary["stocks"])
    page.verdicts.append((summary["status"], f"MCMC {summary['status'].replace('_', ' ')}"))
    page.warnings += summary["warnings"]
    rows = [
        (
            short_name(row["name"], stocks),
            figure(row["median"]),
            interval(row["q025"], row["q975"]),
            fixed(row["ess_bulk"], 0),
            fixed(row["rhat"], 3),
        )
        for row in chain.table("posterior.csv")
    ]
    page.add(
        "MCMC",
        [
            f"{summary['n_draws']:,} draws in {summary['settings']['chains']} chains, with seed "
            f"{summary['seed']}.",
            Listing("Convergence", ("Check", "Found", "Needed"), posterior_checks(summary)),
            Listing(
                "Older tests, which set no status. Related quantities tend to fail together.",
                ("Test", "Made", "Failed", "By chance"),
                older_test_rows(summary),
            ),
            Listing(
                "Posterior of every parameter",
                ("Name", "Median", "95% interval", "ESS", "R-hat"),
                rows,
                folded=True,
            ),
        ],
    )
    page.add("MCMC", posterior_charts(subject, chain))


def _studies(page: Page, subject: Subject) -> None:
    """The latest of each kind, and of each profiled parameter."""
    latest = {
        (kind, each.summary.get("parameter")): each
        for kind in ("diagnose", "profile", "retro", "jitter", "reweight")
        for each in subject.analyses(kind)
    }
    for (kind, _), stored in latest.items():
        summary, section = stored.summary, "Diagnostics" if kind == "diagnose" else "Studies"
        page.warnings += [f"{kind.capitalize()}: {each}" for each in summary["warnings"]]
        page.add(section, _study_text(kind, summary))
        page.add(section, study_charts(stored, kind, subject.loaded))
        if kind == "diagnose":
            counts = summary["results"]
            worst = next(result for result in ("fail", "warn", "pass") if counts[result])
            page.verdicts.append(
                (
                    worst,
                    "Diagnostics: "
                    + ", ".join(f"{count} {result}" for result, count in counts.items()),
                )
            )


def _study_text(kind: str, summary: dict[str, Any]) -> Iterator[Listing | str]:
    if kind == "diagnose":
        yield Listing(
            "Checks",
            ("Result", "Check", "Figure", "Passes if", "Meaning"),
            check_rows(summary["checks"]),
            (0, 1, 3, 4),
        )
        yield from summary["notes"]
    elif kind == "profile":
        ends = " to ".join(figure(summary[end]) or "(open)" for end in ("lower", "upper"))
        yield (
            f"The profile over {summary['parameter']} is lowest at {figure(summary['best'])}, "
            f"with a 95% interval of {ends}."
        )
    elif kind == "retro":
        rows = [
            (stock, name, fixed(rho, 3))
            for stock, each in summary["mohns_rho"].items()
            for name, rho in each.items()
        ]
        yield Listing(
            f"Mohn's rho over {summary['peels']} peels", ("Stock", "Quantity", "Rho"), rows, (0, 1)
        )
    elif kind == "jitter":
        optima = [
            (
                "the fit" * each["is_fit"] or "another",
                fixed(each["objective"], 3),
                each["starts"],
                each["n_at_bound"],
            )
            for each in summary["optima"]
        ]
        yield Listing(
            f"Optima found from {summary['starts']} starts",
            ("Optimum", "Objective", "Starts", "On a bound"),
            optima,
        )
    else:
        weights = [(name, figure(float(value))) for name, value in summary["multipliers"].items()]
        yield Listing(
            f"Sample size multipliers by the method of {summary['method']}, which this fit does "
            "not use",
            ("Observation", "Multiplier"),
            weights,
        )


def _tables(subject: Subject) -> Iterator[Listing]:
    summary, table = subject.summary, subject.record.table
    stocks = list(summary["stocks"])
    for stock, rows in grouped(table("derived.csv"), "stock").items():
        cells = [
            (
                quantity_label(row["quantity"], summary),
                figure(row["estimate"]),
                interval(row["q025"], row["q975"]) if row["se"] else "",
            )
            for row in rows
        ]
        yield Listing(
            f"{stock}: status and reference points at the mode",
            ("Quantity", "Estimate", "95% interval"),
            cells,
        )
    terms = [
        (short_name(row["component"], stocks), row["kind"], fixed(row["value"], 3))
        for row in table("likelihood.csv")
    ]
    totals = [
        ("Objective", "", fixed(summary["objective"], 3)),
        ("AIC", "", fixed(summary["aic"], 3)),
    ]
    yield Listing(
        "The objective, by component", ("Component", "Kind", "-ln L"), terms + totals, (0, 1)
    )

    def line(row: dict[str, Any]) -> tuple[str, ...]:
        remark = (
            "unidentified"
            if row["name"] in summary["unidentified"]
            else "on a bound"
            if row["at_bound"]
            else row["kind"]
        )
        lower, upper = figure(row["lower"]), figure(row["upper"])
        bounds = f"{lower} to {upper}" if lower and upper else ""
        bounds = bounds or (lower and f"at least {lower}") or (upper and f"at most {upper}")
        return (
            short_name(row["name"], stocks),
            figure(row["estimate"]),
            figure(row["se"], 2),
            bounds,
            remark,
        )

    by_sort = grouped(
        (
            {
                **row,
                "sort": "Fixed and tied values"
                if row["kind"] in ("fixed", "tied")
                else "Yearly parameters"
                if is_yearly(row["name"])
                else "Parameters",
            }
            for row in table("parameters.csv")
        ),
        "sort",
    )
    for caption in ("Parameters", "Yearly parameters", "Fixed and tied values"):
        yield Listing(
            caption,
            ("Name", "Estimate", "SE", "Bounds", "Kind"),
            [line(row) for row in by_sort.get(caption, ())],
            (0, 4),
            caption != "Parameters",
        )


def provenance_listing(record: dict[str, Any]) -> Listing:
    rows = [
        ("Made", record["created"][:19].replace("T", " ") + " UTC"),
        ("Command", " ".join(record["command"])),
        ("Platform", record["platform"]),
    ]
    rows.append(
        ("Versions", ", ".join(f"{name} {version}" for name, version in record["versions"].items()))
    )
    rows += [
        (name, f"SHA-256 {digest[:16]}...")
        for name, digest in record["sha256"].items()
        if name.startswith(("inputs/", "scenario."))
    ]
    return Listing("What made these results", ("Item", "Value"), rows, (0, 1))
