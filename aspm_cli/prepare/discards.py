"""Landings multipliers by fleet and period, from the landed (l) and discarded (d) weight of trips.

ratio of sums    m = sum(l + d) / sum(l)
mean of ratios   m = mean((l + d) / l)
"""

import itertools

import numpy as np

from aspm_cli.prepare import dates
from aspm_cli.prepare.discards_file import Bootstrap, DiscardsFile
from aspm_cli.prepare.job import Prepared, summarise
from aspm_cli.prepare.landings import catch_table
from aspm_cli.prepare.periods import FOREVER, Calendar
from aspm_cli.prepare.records import key, year_of
from aspm_cli.prepare.trips import ObservedTrips, read_trips
from aspm_cli.scenario.errors import InputError, suggest
from aspm_cli.scenario.tables.reader import Reader
from aspm_cli.store.formats import Row, rows_of

ESTIMATORS = ("ratio_of_sums", "mean_of_ratios")
# A sum of decimals that should equal the minimum landing may fall short of it by rounding.
ROUNDING = 1e-9
RESAMPLED_AT_ONCE = 2_000_000


def estimate_discards(job: DiscardsFile, seed: int) -> Prepared:
    reader = Reader({})
    trips = read_trips(reader, job)
    calendar = _calendar(job, trips)
    period = calendar.containing(trips.last)  # a trip belongs to the day on which it ends
    small = trips.landed < job.trips.min_landing_kg * (1 - ROUNDING)
    used = ~small & (period >= 0)
    if not used.any():
        raise job.observers.refuse(
            f"no trip is left: {small.sum()} of {len(small)} landed under "
            f"{job.trips.min_landing_kg:g} kg, and {(period < 0).sum()} are outside every period. "
            "Check the unit, trips.min_landing_kg and the periods."
        )

    multipliers = _multipliers(job, trips, calendar, np.where(used, period, -1), seed)
    tables = {
        "multipliers.csv": multipliers,
        "trips.csv": rows_of(
            fleet=np.array(trips.fleet.levels)[trips.fleet.codes],
            vessel=np.array(trips.vessel.levels)[trips.vessel.codes],
            start=trips.first.astype(str),
            end=trips.last.astype(str),
            period=np.array([*calendar.names, ""])[period],
            records=trips.records,
            landed_kg=trips.landed,
            discarded_kg=trips.discarded,
            used=used,
        ),
    }
    warnings = _warnings(job, multipliers)
    if outside := int((period < 0).sum()):
        warnings.append(f"{outside} of the trips lie outside every period, and were left out.")
    results = {
        "estimator": job.estimator,
        "seed": seed,
        "level": job.bootstrap.level,
        "trips": {
            "observed": len(used),
            "used": used.sum(),
            "under_min_landing": (small & (period >= 0)).sum(),
            "outside_periods": outside,
            "min_landing_kg": job.trips.min_landing_kg,
            "share_of_discards_left_out": trips.discarded[~used].sum()
            / (trips.discarded.sum() or 1),
        },
        "multipliers": multipliers,
    }
    if job.landings:
        tables["catch.csv"] = catches = catch_table(reader, job, calendar, multipliers)
        results["totals"] = {"unit": job.catch_unit} | {
            name: sum(row[f"{name}_{job.catch_unit}"] for row in catches)
            for name in ("landings", "catch")
        }
    return Prepared(summarise(job, reader, results, warnings), tables)


def estimates(landed: np.ndarray, discarded: np.ndarray) -> np.ndarray:
    """Both estimators, over the last axis."""
    return 1 + np.array([discarded.sum(-1) / landed.sum(-1), (discarded / landed).mean(-1)])


def _intervals(
    landed: np.ndarray, discarded: np.ndarray, bootstrap: Bootstrap, random: np.random.Generator
) -> np.ndarray:
    """limits[estimator, lower or upper]."""
    count = len(landed)
    batch, draws = max(1, RESAMPLED_AT_ONCE // count), []
    for done in range(0, bootstrap.draws, batch):
        chosen = random.integers(count, size=(min(batch, bootstrap.draws - done), count))
        draws.append(estimates(landed[chosen], discarded[chosen]))
    tail = (1 - bootstrap.level) / 2
    return np.quantile(np.hstack(draws), [tail, 1 - tail], axis=1).T


def _calendar(job: DiscardsFile, trips: ObservedTrips) -> Calendar:
    if job.periods:
        return Calendar.of(job.periods)
    named = {name for periods in job.assumed.values() for name in periods}
    years = [*year_of(trips.last).tolist(), *(y for y in dates.YEARS if str(y) in named)]
    return Calendar.yearly(range(min(years), max(years) + 1))


def _fleets(job: DiscardsFile, trips: ObservedTrips, calendar: Calendar) -> list[str]:
    """Those observed, and then those that have only assumed multipliers."""
    fleets = list(trips.fleet.levels)
    for fleet, periods in job.assumed.items():
        place = job.place.down("assumed").down(fleet)
        for name in periods:
            if name not in calendar.names:
                message = f"there is no period '{name}'. {suggest(name, calendar.names)}"
                raise InputError(place.down(name).problem(message))
        if sum(key(each) == key(fleet) for each in job.assumed) > 1:
            raise InputError(place.problem("this fleet is given twice. Keep one."))
        if trips.fleet.find(fleet) is None:
            if job.landings is None:
                message = f"no trip is of this fleet. {suggest(fleet, fleets)}"
                raise InputError(place.problem(message))
            fleets.append(fleet)
    return fleets


def _multipliers(
    job: DiscardsFile, trips: ObservedTrips, calendar: Calendar, period: np.ndarray, seed: int
) -> list[Row]:
    assumed = {key(fleet): periods for fleet, periods in job.assumed.items()}
    random, rows = np.random.default_rng(seed), []
    fleets = _fleets(job, trips, calendar)
    for (i, fleet), (j, name) in itertools.product(enumerate(fleets), enumerate(calendar.names)):
        own = (trips.fleet.codes == i) & (period == j)
        landed, discarded, count = trips.landed[own], trips.discarded[own], int(own.sum())
        values, limits = np.full(2, np.nan), np.full((2, 2), np.nan)
        if count:
            values = estimates(landed, discarded)
        if count > 1:
            limits = _intervals(landed, discarded, job.bootstrap, random)
        given = assumed.get(key(fleet), {}).get(name)
        row = {
            "fleet": fleet,
            "period": name,
            "start": str(calendar.starts[j]),
            "end": None if calendar.ends[j] == FOREVER else str(calendar.ends[j]),
            "multiplier": given or float(values[ESTIMATORS.index(job.estimator)]),
            "source": "assumed" if given else job.estimator if count else "none",
            "trips": count,
            "landed_kg": float(landed.sum()),
            "discarded_kg": float(discarded.sum()),
        }
        for estimator, value, (lower, upper) in zip(ESTIMATORS, values, limits, strict=True):
            row |= {estimator: value, f"{estimator}_lower": lower, f"{estimator}_upper": upper}
        rows.append(row)
    return rows


def _warnings(job: DiscardsFile, multipliers: list[Row]) -> list[str]:
    def listed(rows: list[Row]) -> str:
        return ", ".join(f"{row['fleet']} in {row['period']}" for row in rows)

    warnings, least = [], job.trips.warn_below
    estimated = [row for row in multipliers if row["source"] == job.estimator]
    if few := [row for row in estimated if row["trips"] < least]:
        warnings.append(
            f"fewer than {least} trips give the multiplier of {listed(few)}, so the intervals are "
            "too narrow. Join periods, or give a value under 'assumed'."
        )
    if none := [row for row in multipliers if row["source"] == "none"]:
        warnings.append(f"no trip gives a multiplier for {listed(none)}. Give one under 'assumed'.")
    return warnings
