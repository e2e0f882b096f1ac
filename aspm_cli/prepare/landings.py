"""Multiplies landings up into a catch table that a scenario reads."""

import numpy as np

from aspm_cli.prepare.discards_file import DiscardsFile, LandingsFile
from aspm_cli.prepare.periods import Calendar
from aspm_cli.prepare.records import KILOGRAMS, Factor, Records, WeighedFile, key, year_of
from aspm_cli.prepare.trips import fleets_of
from aspm_cli.scenario.errors import InputError, suggest, year_ranges
from aspm_cli.scenario.tables.reader import Reader
from aspm_cli.store.formats import Row


def catch_table(
    reader: Reader, job: DiscardsFile, calendar: Calendar, multipliers: list[Row]
) -> list[Row]:
    spec, unit = job.landings, job.catch_unit
    assert spec is not None
    records = Records(reader, spec, ("landings", "fleet", "month", "period"), ["date", "year"])
    years, landed = records.years(), records.kilograms("landings")
    if job.totals:
        landed = _shared_out(reader, job.totals, years, landed)
    landed = landed / KILOGRAMS[unit]
    fleet, by_period = _match_fleets(job, records, multipliers)
    caught = landed * _applied(spec, records, calendar, fleet, by_period, landed > 0)

    rows = []
    for i, name in enumerate(fleet.levels):
        fished = np.unique(years[fleet.codes == i]).tolist()
        if gaps := set(range(fished[0], fished[-1])) - set(fished):
            message = f"{name} has no row for {year_ranges(gaps)}. Add 0 if nothing was landed"
            reader.warn(records.table, message)
        for year in fished:
            own = (fleet.codes == i) & (years == year)
            landings, catch = float(landed[own].sum()), float(caught[own].sum())
            rows.append(
                {
                    "year": year,
                    "fleet": name,
                    f"catch_{unit}": catch,
                    f"landings_{unit}": landings,
                    "multiplier": catch / landings if landings else None,
                }
            )
    records.done(f"{len(records):,} rows, added up by fleet for {year_ranges(years)}")
    return rows


def _match_fleets(
    job: DiscardsFile, records: Records, multipliers: list[Row]
) -> tuple[Factor, np.ndarray]:
    """The fleet of each row of landings, and multipliers[fleet, period]."""
    known: dict[str, list[Row]] = {}
    for row in multipliers:
        known.setdefault(key(row["fleet"]), []).append(row)
    names, fleet = [rows[0]["fleet"] for rows in known.values()], fleets_of(records)
    if not records.has("fleet"):
        if len(names) > 1:
            message = f"there are multipliers for {', '.join(names)}. Add a column 'fleet'."
            raise records.table.refuse(message)
        fleet = Factor(fleet.codes, names)
    for i, name in enumerate(fleet.levels):
        if key(name) not in known:
            raise records.refuse(
                f"no observed trip is of the fleet '{name}'. Correct the name, or give its "
                f"multipliers under 'assumed'. {suggest(name, names)}",
                int(np.argmax(fleet.codes == i)),
            )
    for name in job.assumed:
        if fleet.find(name) is None and not any(row["trips"] for row in known[key(name)]):
            message = f"no trip or landing is of this fleet. {suggest(name, fleet.levels)}"
            raise InputError(job.place.down("assumed").down(name).problem(message))
    values = [[row["multiplier"] for row in known[key(name)]] for name in fleet.levels]
    return fleet, np.array(values)


def _spans(records: Records, calendar: Calendar) -> tuple[np.ndarray, np.ndarray]:
    """The days of each row, cut down to those of the period that it names, if it names one."""
    first, last = records.spans()
    if not records.has("period"):
        return first, last
    named = records.factor("period")
    for i, name in enumerate(named.levels):
        own = named.codes == i
        period = next((j for j, each in enumerate(calendar.names) if key(each) == key(name)), None)
        if period is None:
            message = f"there is no period '{name}'. {suggest(name, calendar.names)}"
            raise records.refuse(message, int(np.argmax(own)))
        first = np.where(own, np.maximum(first, calendar.starts[period]), first)
        last = np.where(own, np.minimum(last, calendar.ends[period]), last)
    records.refuse_where(last < first, "this row's time is outside its period. Correct one.")
    return first, last


def _applied(
    spec: LandingsFile,
    records: Records,
    calendar: Calendar,
    fleet: Factor,
    by_period: np.ndarray,
    any_landed: np.ndarray,
) -> np.ndarray:
    """The multiplier of each row."""
    first, last = _spans(records, calendar)
    if spec.across_periods == "refuse":
        records.refuse_where(
            calendar.straddled(first, last) & any_landed,
            "a period starts or ends within this row's year or month. Give the landings by "
            "'date' or by 'period', or set landings.across_periods to by_days.",
        )
    applied, outside = np.zeros(len(records)), np.ones(len(records))
    for j, name in enumerate(calendar.names):
        share, values = calendar.shares(first, last, j), by_period[fleet.codes, j]
        if (lacking := np.isnan(values) & (share > 0) & any_landed).any():
            row = int(np.argmax(lacking))
            whose = fleet.levels[fleet.codes[row]]
            raise records.refuse(
                f"no observed trip gives a multiplier for {whose} in {name}. Join periods, or "
                f"add one as 'assumed: {{{whose}: {{{name}: VALUE}}}}'.",
                row,
            )
        applied += share * np.nan_to_num(values)
        outside -= share
    uncovered = (outside > 1e-9) & any_landed
    if spec.otherwise is None and uncovered.any():
        raise records.refuse(
            f"landings of {year_ranges(year_of(first[uncovered]))} lie outside every period. Give "
            "their multiplier as landings.otherwise: 1 if nothing was discarded.",
            int(np.argmax(uncovered)),
        )
    return applied + uncovered * outside * (spec.otherwise or 0)


def _shared_out(
    reader: Reader, spec: WeighedFile, years: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """The weights, scaled to add up to each year's total."""
    records = Records(reader, spec, ["landings"], ["year"])
    listed, totals = records.years().tolist(), records.kilograms("landings")
    records.table.refuse_repeats(listed, records.table.rows, lambda year: f"the year {year}")
    if absent := set(years.tolist()) - set(listed):
        raise records.table.refuse(f"there is no total for {year_ranges(absent)}. Add it.")
    scaled = np.zeros(len(weights))
    for row, (year, total) in enumerate(zip(listed, totals, strict=True)):
        own = years == year
        if total and not weights[own].any():
            message = f"'landings' has nothing in {year} by which to share this out. Add a row."
            raise records.refuse(message, row)
        scaled[own] = weights[own] * total / (weights[own].sum() or 1)
    records.done(f"totals for {year_ranges(listed)}")
    return scaled
