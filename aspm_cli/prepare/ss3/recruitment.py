"""Writes the stock's recruitment and its starting state."""

import itertools
import math
from typing import Any

from aspm_cli.prepare.ss3.control_recruitment import RICKER, SUM_TO_ZERO, Recruitment
from aspm_cli.prepare.ss3.source import INITIAL_CATCH, RECRUITMENT, THOUSAND, Source, tidy
from aspm_cli.prepare.ss3.values import Shared, weighted
from aspm_cli.scenario.errors import year_ranges

EVERY_YEAR, MODEL_YEARS, NO_YEAR = -1, -2, -3
CATCH_OFFSET = 0.1
# SS3 adds this to spawning output before it applies the stock-recruit curve.
SPAWNING_OFFSET = 0.1


def recruitment_of(source: Source) -> dict[str, Any]:
    given, share = source.control.recruitment, source.control.biology.female_share
    recruitment: dict[str, Any] = {"form": "beverton_holt", "steepness": given.steepness}
    if given.curve == RICKER:  # R / R0 = x exp(beta (1 - x)), and steepness is that at x = 0.2
        exponent = {"base": given.steepness, "times": 0.8}
        recruitment = {"form": "ricker", "steepness": {"exp": exponent, "times": 0.2}}
    recruitment["added_biomass"] = SPAWNING_OFFSET
    if source.data.sexes == 2 and (share.value != 0.5 or share.phase > 0):
        recruitment["female_share"] = share
    for line in given.lines:
        if line.name in ("SR_regime", "SR_autocorr") and (
            line.value or source.is_active(line.phase)
        ):
            source.findings.unsupported(
                line.spot, f"{line.name} other than a fixed 0", "Fix it at 0."
            )
    if source.forecast.off_curve and given.main.stop < source.data.years.stop:
        source.findings.unsupported(
            source.forecast.off_curve,
            "forecast recruitment off the curve, which SS3 can apply to years after the main "
            "deviations too",
            "Set the base of forecast recruitment to 0.",
        )
    if given.kind and (deviations := _deviations(source, given)):
        recruitment["deviations"] = deviations
    return recruitment


def _ramp(given: Recruitment, year: int) -> float:
    start, full, last, end, top = given.ramp
    if top in (EVERY_YEAR, MODEL_YEARS, NO_YEAR):
        return float(top != NO_YEAR)
    if year <= start:
        return 0
    if year <= full:
        return top * (year - start) / (full - start)
    if year <= last:
        return top
    return top * (end - year) / (end - last) if year <= end else 0


def _corners(values: dict[int, float]) -> Any:
    """Yearly values as one number, or as the years at which their line bends."""
    years = list(values)
    if len(set(values.values())) == 1:
        return values[years[0]]
    slopes = [(values[b] - values[a]) / (b - a) for a, b in itertools.pairwise(years)]
    bends = [
        year
        for year, before, after in zip(years[1:], slopes, slopes[1:], strict=False)
        if not math.isclose(before, after, abs_tol=1e-12)
    ]
    knots = {year: values[year] for year in (years[0], *bends, years[-1])}
    return {"by_year": knots, "between": "linear"}


def _deviations(source: Source, given: Recruitment) -> dict[Any, Any] | None:
    late = range(given.main.stop, source.data.years.stop) if source.forecast.horizon else range(0)
    phases = dict.fromkeys(given.early, given.early_phase)
    phases |= dict.fromkeys(given.main, given.main_phase) | dict.fromkeys(late, source.late_phase)
    shares = {
        year: _ramp(given, year) if phase >= 0 or year in given.given else 0
        for year, phase in phases.items()
    }
    free = [year for year in phases if year not in late and source.is_active(phases[year])]
    search_phase = max((phases[year] for year in free), default=source.late_phase)
    free += late if source.estimates_late else ()
    years = [year for year in phases if year in free or shares[year] or given.values.get(year)]
    if not years:
        return None
    found: dict[Any, Any] = {
        "years": year_ranges(years),
        "sigma": given.sigma,
        "bounds": given.bounds,
    }
    if free:
        found["phase"] = min(search_phase, 100)
    share, weight = _corners({year: shares[year] for year in years}), source.weight(RECRUITMENT)
    if share != 1:
        found["bias_share"] = share = Shared(share)
    if not source.control.log_sd_terms:
        found["log_sigma_term"] = False
    elif weight != 1:
        found["log_sigma_weight"] = {"base": share, "times": weight}
    elif share != 1:
        found["log_sigma_weight"] = share
    weights = _corners({year: given.late_weight if year in late else weight for year in years})
    found |= weighted(weights)
    if given.kind == SUM_TO_ZERO and source.is_active(given.main_phase):
        found["sum_to_zero"] = year_ranges(given.main)
        if not weight:
            source.findings.unsupported(
                given.spot, "deviations that sum to zero with a lambda of 0", "Use option 2."
            )
    for year in years:
        value = tidy(given.values.get(year, 0))
        if value or year not in free:
            found[year] = {"start": value} if year in free else value
    return found


def forecast_sigma_terms(source: Source) -> float:
    """How many times SS3 adds ln sigma for forecast years, which the scenario does not have."""
    given = source.control.recruitment
    if given.ramp[-1] != EVERY_YEAR or source.late_phase < 0 or not source.control.log_sd_terms:
        return 0
    return source.forecast.horizon * source.weight(RECRUITMENT)


def initial_of(source: Source) -> dict[str, Any] | None:
    rates, catches = {}, {}
    for number, line in source.control.initial_rates.items():
        fleet = source.data.fleets[number]
        assert fleet.equilibrium is not None
        rates[fleet.name] = line
        if weight := source.weight(INITIAL_CATCH, number):
            catches[fleet.name] = {
                "catch": fleet.equilibrium[3] * (THOUSAND if fleet.in_numbers else 1),
                "log_sd": fleet.equilibrium[4],
                "offset": CATCH_OFFSET,
                **weighted(weight),
            }
    if not rates:
        return None
    recruits = "curve" if source.control.recruitment.starts_on_curve else "unfished"
    return {
        "fishing_rates": rates,
        "recruits": recruits,
        **({"catches": catches} if catches else {}),
    }
