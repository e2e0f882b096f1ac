"""Standardises catch rates with a lognormal linear model. The index is exp(year effect)."""

from dataclasses import dataclass

import numpy as np

from aspm_cli.prepare.cpue_file import CpueFile
from aspm_cli.prepare.design import Design, build_design
from aspm_cli.prepare.effects import effect_rows, standard_errors
from aspm_cli.prepare.formula import YEAR, Term, name_of, parse_formula
from aspm_cli.prepare.job import Prepared, summarise
from aspm_cli.prepare.least_squares import LeastSquares, Solution
from aspm_cli.prepare.logbook import Logbook, read_logbook
from aspm_cli.scenario.errors import year_ranges
from aspm_cli.scenario.tables.reader import Reader
from aspm_cli.store.formats import Row, rows_of

FEW_RECORDS = 10
MANY_ZEROS = 0.1
NO_SCATTER = 1e-10


@dataclass(frozen=True)
class Standardised:
    """`years` and `residuals` are by record."""

    prepared: Prepared
    years: np.ndarray
    residuals: np.ndarray


def standardise(job: CpueFile) -> Standardised:
    reader = Reader({})
    try:
        formula = parse_formula(job.formula)
    except ValueError as error:
        raise job.refuse(str(error), "formula") from None
    logbook = read_logbook(reader, job, formula)
    try:
        design = build_design(formula, logbook.covariates)
    except ValueError as error:
        raise job.refuse(str(error), "formula") from None
    problem = LeastSquares(design.matrix)
    confounded = _confounded(job, design, problem)
    terms, steps, fit = _add_in_turn(logbook, design, problem)

    count = len(logbook.response)
    if count <= fit.rank or fit.sum_of_squares < NO_SCATTER:
        raise job.refuse(
            f"{fit.rank} coefficients fit the {count} records exactly, so there are no standard "
            "errors. Remove a term, or add records.",
            "formula",
        )
    variance = fit.sum_of_squares / (count - fit.rank)
    covariance = variance * problem.unscaled_covariance()
    index = _index(logbook, fit.coefficients, covariance)
    free = np.isin(np.arange(len(covariance)), problem.free)
    entangled = {term for group in confounded for term in group}
    tables = {
        "index.csv": index,
        "terms.csv": terms,
        "steps.csv": steps,
        "effects.csv": effect_rows(
            design, logbook.covariates, fit.coefficients, covariance, entangled
        ),
        "coefficients.csv": rows_of(
            name=np.array(design.names),
            estimate=np.where(free, fit.coefficients, np.nan),
            se=np.where(free, np.sqrt(np.diag(covariance)), np.nan),
        ),
        "filters.csv": logbook.filters,
        **logbook.tables,
    }
    results = {
        "formula": " ".join(job.formula.split()),
        "records": {
            "read": logbook.filters[0]["left"],
            "used": count,
            "zero_catches": sum(logbook.zeros.values()),
        },
        "adjusted_for_discards": job.discards is not None,
        "n_coefficients": fit.rank,
        "residual_sd": np.sqrt(variance),
        "r_squared": terms[-1]["r_squared"],
        "confounded": [[name_of(term) for term in group] for group in confounded],
        "filters": logbook.filters,
        "terms": terms,
        "index": index,
    }
    warnings = logbook.warnings + _warnings(logbook, index)
    warnings += [
        f"{_listed(group)} are confounded, so their own effects cannot be told apart. "
        "The index is not affected."
        for group in confounded
    ]
    prepared = Prepared(
        summarise(job, reader, results, warnings),
        {name: rows for name, rows in tables.items() if rows},
    )
    return Standardised(prepared, logbook.years, fit.residuals)


def _listed(terms: tuple[Term, ...]) -> str:
    *most, last = (f"'{name_of(term)}'" for term in terms)
    return f"{', '.join(most)} and {last}" if most else last


def _confounded(job: CpueFile, design: Design, problem: LeastSquares) -> list[tuple[Term, ...]]:
    """Groups of terms that the records cannot tell apart. It is an error if year is in one."""
    owner = {column: term for term, columns in design.columns.items() for column in columns}
    groups: dict[tuple[Term, ...], None] = {}
    for column, others in problem.aliases.items():
        group = tuple(dict.fromkeys(owner[each] for each in (*others.tolist(), column) if each))
        # An interaction with an empty cell repeats its own main effects, which is no surprise.
        if any(not set(term) <= set(owner[column]) for term in group):
            groups[group] = None
    for group in groups:
        if (YEAR,) in group:
            columns = {part.column for term in group for part in term}
            remedy = "Remove a term, or join its levels so that they span several years."
            if "vessel" in columns and job.vessels and job.vessels.blocks:
                remedy = "Give vessels.links a vessel that fished on both sides of every break."
            elif "period" in columns:
                remedy = "A period has an effect of its own only if it starts within a year."
            raise job.refuse(
                f"{_listed(group)} are confounded, so these records give no index. {remedy}",
                "formula",
            )
    return list(groups)


def _year_contrasts(years: int) -> tuple[np.ndarray, np.ndarray]:
    """From the coefficients of year to each year against the first, and against their mean."""
    against_first = np.eye(years)[:, 1:]
    return against_first, against_first - against_first.mean(axis=0)


def _index(logbook: Logbook, coefficients: np.ndarray, covariance: np.ndarray) -> list[Row]:
    """Against the mean of all years, so that no year is a base with an error of zero."""
    years, codes, counts = np.unique(logbook.years, return_inverse=True, return_counts=True)
    own = slice(1, len(years))
    against_first, against_mean = _year_contrasts(len(years))
    means = np.bincount(codes, logbook.response) / counts
    zeros = np.array([logbook.zeros[year] for year in years])
    return rows_of(
        year=years,
        index=np.exp(against_mean @ coefficients[own]),
        log_sd=standard_errors(against_mean, covariance[own, own]),
        unstandardised=np.exp(means - means.mean()),
        effect=against_first @ coefficients[own],
        effect_se=standard_errors(against_first, covariance[own, own]),
        records=counts,
        zero_catches=zeros,
        zero_share=zeros / (zeros + [logbook.positives[year] for year in years]),
    )


def _add_in_turn(
    logbook: Logbook, design: Design, problem: LeastSquares
) -> tuple[list[Row], list[Row], Solution]:
    """A row for each term, the index after each, and the whole model."""
    response, years = logbook.response, np.unique(logbook.years)
    count, against_mean = len(response), _year_contrasts(len(years))[1]
    fit = problem.solve(response, 1)
    total, earlier = max(fit.sum_of_squares, NO_SCATTER), None
    terms, steps = [], []
    for term, columns in design.columns.items():
        rank, fit = fit.rank, problem.solve(response, columns.stop)
        index = np.exp(against_mean @ fit.coefficients[1 : len(years)])
        squares = max(fit.sum_of_squares, NO_SCATTER)
        terms.append(
            {
                "term": name_of(term),
                "df": fit.rank - rank,
                "residual_sum_of_squares": squares,
                "r_squared": 1 - squares / total,
                "aic": count * (np.log(2 * np.pi * squares / count) + 1) + 2 * (fit.rank + 1),
                "largest_change": None if earlier is None else np.abs(index / earlier - 1).max(),
            }
        )
        steps += rows_of(term=name_of(term), year=years, index=index)
        earlier = index
    return terms, steps, fit


def _warnings(logbook: Logbook, index: list[Row]) -> list[str]:
    warnings = []
    if many := [row["year"] for row in index if row["zero_share"] > MANY_ZEROS]:
        shares = [row["zero_share"] for row in index]
        warnings.append(
            f"over {MANY_ZEROS:.0%} of catches are zero in {year_ranges(many)} ({min(shares):.0%} "
            f"to {max(shares):.0%} over all years). A lognormal model leaves them out, so the "
            "index misses any change in how often the species is caught."
        )
    if few := [row["year"] for row in index if row["records"] < FEW_RECORDS]:
        warnings.append(f"fewer than {FEW_RECORDS} records give the index of {year_ranges(few)}.")
    if lost := set(logbook.zeros) - {row["year"] for row in index}:
        warnings.append(
            f"{year_ranges(lost)} has no index: all its records were left out, "
            f"{sum(logbook.zeros[year] for year in lost):,} of them as zero catches."
        )
    return warnings
