"""Terminal output of `cpue`, `discards` and `r-prior`."""

from typing import Any

from rich.console import Console

from aspm_cli.report.terminal import heading, show, table, text
from aspm_cli.report.words import figure, fixed, is_missing


def _percent(share: Any) -> str:
    return "" if is_missing(share) else f"{share:.1%}"


def show_cpue(out: Console, summary: dict[str, Any]) -> None:
    records = summary["records"]
    detail = (
        f"{records['used']:,} of {records['read']:,} records, {summary['n_coefficients']} "
        f"coefficients, residual sd {summary['residual_sd']:.3f}"
    )
    heading(out, summary["scenario"], summary, detail)
    adjusted = ", with catches adjusted for discards" if summary["adjusted_for_discards"] else ""
    out.print(text(summary["formula"] + adjusted))
    filters = [
        (row["reason"], f"{row['dropped']:,}", f"{row['left']:,}") for row in summary["filters"][1:]
    ]
    show(out, table(("Left out", "Records", "Remaining"), filters))
    terms = [
        (
            row["term"],
            row["df"],
            _percent(row["r_squared"]),
            fixed(row["aic"], 1),
            _percent(row["largest_change"]),
        )
        for row in summary["terms"]
    ]
    show(out, table(("Term added", "df", "Explained", "AIC", "Most a year moves"), terms))
    years = [
        (
            row["year"],
            *(fixed(row[name], 3) for name in ("index", "log_sd", "unstandardised")),
            f"{row['records']:,}",
            _percent(row["zero_share"]),
        )
        for row in summary["index"]
    ]
    show(out, table(("Year", "Index", "Log sd", "Unstandardised", "Records", "Zeros"), years))


def show_discards(out: Console, summary: dict[str, Any]) -> None:
    def estimate(row: dict[str, Any], name: str) -> str:
        lower, upper = fixed(row[f"{name}_lower"]), fixed(row[f"{name}_upper"])
        return fixed(row[name]) + (f" ({lower}-{upper})" if lower else "")

    trips = summary["trips"]
    heading(out, summary["scenario"], summary, f"{trips['used']:,} of {trips['observed']:,} trips")
    rows = [
        (
            row["fleet"],
            row["period"],
            row["trips"],
            estimate(row, "ratio_of_sums"),
            estimate(row, "mean_of_ratios"),
            fixed(row["multiplier"]) + ("*" if row["source"] == "assumed" else ""),
        )
        for row in summary["multipliers"]
    ]
    headers = ("Fleet", "Period", "Trips", "Ratio of sums", "Mean of ratios", "Applied")
    show(out, table(headers, rows, left=(0, 1, 3, 4, 5)))
    assumed = any(row["source"] == "assumed" for row in summary["multipliers"])
    lines = [
        f"\nIn brackets: {100 * summary['level']:g}% bootstrap intervals, with seed "
        f"{summary['seed']}.{' * Assumed.' if assumed else ''}",
        f"Trips left out: {trips['under_min_landing']:,} that landed under "
        f"{trips['min_landing_kg']:g} kg and {trips['outside_periods']:,} outside every period, "
        f"with {_percent(trips['share_of_discards_left_out'])} of the observed discards.",
    ]
    if totals := summary.get("totals"):
        landings, catch = (f"{figure(totals[x])} {totals['unit']}" for x in ("landings", "catch"))
        lines.append(f"Landings of {landings} give a catch of {catch}, in catch.csv.")
    out.print(text("\n".join(lines)))


def show_r_prior(out: Console, summary: dict[str, Any]) -> None:
    detail = f"survival: {summary['survival']}, plus_group: {summary['plus_group']}"
    heading(out, summary["scenario"], summary, detail)
    rows = [
        ("r at mean M and steepness", figure(summary["r_at_means"])),
        ("Median of the prior", figure(summary["median"])),
        ("Mean of ln r", fixed(summary["log_mean"], 3)),
        ("Sd of ln r", fixed(summary["log_sd"], 3)),
        ("Length at maturity", figure(summary["length_at_maturity"])),
        ("Left out: steepness of 1 or more", _percent(summary["share_steepness_above_one"])),
        ("Left out: r of 0 or less", _percent(summary["share_r_not_positive"])),
    ]
    show(out, table(("Quantity", "Value"), [row for row in rows if row[1]]))
    out.print(text("\nPaste this into the stock of a surplus-production scenario:\n"))
    out.print(text(summary["line"]), soft_wrap=True)
