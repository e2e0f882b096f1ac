"""Sums up projections: year by year, as a decision table, and as the catch that meets a risk."""

import numpy as np

from aspm_cli.advice.policies import Policy
from aspm_cli.advice.projection import Projected, Projector
from aspm_cli.model.stock_history import falls_short
from aspm_cli.scenario.advice import Projection
from aspm_cli.scenario.errors import year_ranges
from aspm_cli.store.formats import Row, rows_of

QUANTILES = {"q025": 0.025, "median": 0.5, "q975": 0.975}
REBUILT_CHANCE = 0.5
# The search for a catch tries this many at once, until it is known to this share of itself.
CANDIDATES = 8
CATCH_PRECISION = 1e-3
MAX_PASSES = 12


def yearly_table(projected: Projected) -> list[Row]:
    """Means over the draws, the share of draws whose catch fell short, and quantiles."""
    rows = []
    for (stock, policy), course in projected.courses.items():
        columns = {name: np.mean(draws, axis=0) for name, draws in vars(course).items()}
        rate, _ = columns.pop("fishing_rate"), columns.pop("rate_asked")
        columns |= {
            "fishing_rate": rate,
            "share_short": falls_short(course.catch_asked, course.catch_taken).mean(axis=0),
        }
        if len(course.depletion) > 1:
            for name in ("catch_taken", "spawning_biomass", "depletion"):
                quantiles = np.quantile(getattr(course, name), list(QUANTILES.values()), axis=0)
                columns |= {
                    f"{name}_{label}": each
                    for label, each in zip(QUANTILES, quantiles, strict=True)
                }
        rows += rows_of(stock=stock, policy=policy, year=projected.years, **columns)
    return rows


def report_positions(settings: Projection, years: np.ndarray) -> np.ndarray:
    if outside := set(settings.report_years) - set(years.tolist()):
        message = f"{year_ranges(outside)} is not among the years projected, {year_ranges(years)}."
        raise settings.refuse(message, "report_years")
    return np.unique(settings.report_years or years[-1:]) - years[0]


def decision_table(projected: Projected, settings: Projection) -> list[Row]:
    """Catches are yearly means from the first year projected up to the row's."""
    rows = []
    for (stock, policy), course in projected.courses.items():
        depletion, rebuild = course.depletion, {}
        if settings.at_least:
            rebuilt = projected.years[
                np.mean(depletion >= settings.at_least[0], axis=0) >= REBUILT_CHANCE
            ]
            year = int(rebuilt[0]) if rebuilt.size else None
            rebuild = {
                "rebuild_year": year,
                "years_to_wait": year and year - int(projected.years[0]) + 1,
            }
        short = falls_short(course.catch_asked, course.catch_taken)
        for i in report_positions(settings, projected.years):
            rows.append(
                {
                    "stock": stock,
                    "policy": policy,
                    "year": int(projected.years[i]),
                    "mean_depletion": float(depletion[:, i].mean()),
                    **{
                        f"p_below_{x:g}": float(np.mean(depletion[:, i] < x))
                        for x in settings.below
                    },
                    **{
                        f"p_at_least_{x:g}": float(np.mean(depletion[:, i] >= x))
                        for x in settings.at_least
                    },
                    **rebuild,
                    "catch_asked": float(course.catch_asked[:, : i + 1].mean()),
                    "catch_taken": float(course.catch_taken[:, : i + 1].mean()),
                    "share_short": float(short[:, : i + 1].any(axis=1).mean()),
                }
            )
    return rows


def shortfall_warnings(projected: Projected) -> list[str]:
    warnings = []
    for (stock, policy), course in projected.courses.items():
        short = falls_short(course.catch_asked, course.catch_taken)
        if short.any():
            first = projected.years[short.any(axis=0)][0]
            share = f" in {short.any(axis=1).mean():.1%} of draws," if len(short) > 1 else ""
            warnings.append(
                f"{stock}: the projected {policy} could not be taken{share} from {first}."
            )
        if (cut := falls_short(course.rate_asked, course.fishing_rate)).any():
            warnings.append(
                f"{stock}: the projected {policy} is more than the model allows, and was cut to as "
                f"little as {course.fishing_rate[cut].min():.3g}."
            )
    return warnings


def largest_catch(projector: Projector, risk: float, scale: float) -> float | None:
    """The largest constant catch that keeps the chance of trouble to `risk`; None if 0 does not.

    Trouble is depletion below the first threshold in a year of the decision table, or a catch that
    could not be taken by then, for any stock. `scale` is a catch of about the right size.
    """
    settings = projector.settings
    positions = report_positions(settings, projector.years)

    def safe(catches: np.ndarray) -> np.ndarray:
        policies: dict[str, Policy] = {
            str(i): np.full(settings.years, each) for i, each in enumerate(catches)
        }
        worst = np.zeros(len(catches))
        for (_, i), course in projector.project(policies).courses.items():
            failed = np.logical_or.accumulate(
                falls_short(course.catch_asked, course.catch_taken), axis=1
            )
            chance = np.mean((course.depletion < settings.below[0]) | failed, axis=0)[
                positions
            ].max()
            worst[int(i)] = max(worst[int(i)], chance)
        return worst <= risk

    candidates = np.append(0, scale * 4.0 ** np.arange(-3, CANDIDATES - 3))
    low, high = None, np.inf
    for _ in range(MAX_PASSES):
        passed = int(np.argmin(np.append(safe(candidates), False)))
        low = float(candidates[passed - 1]) if passed else low
        high = float(candidates[passed]) if passed < len(candidates) else high
        if low is None or np.isinf(high) or high - low <= CATCH_PRECISION * high:
            break
        candidates = np.linspace(low, high, CANDIDATES + 2)[1:-1]
    if not low:
        return low
    unit = 10.0 ** (np.floor(np.log10(low)) - 3)
    return float(f"{np.floor(low / unit) * unit:.4g}")
