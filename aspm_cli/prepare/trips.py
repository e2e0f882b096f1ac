"""Adds observer records up into trips."""

from dataclasses import dataclass

import numpy as np

from aspm_cli.prepare.discards_file import DiscardsFile
from aspm_cli.prepare.records import Factor, Records
from aspm_cli.scenario.tables.reader import Reader

ONE_FLEET = "all"
LONGEST_LIKELY_TRIP = 120  # days


@dataclass(frozen=True)
class ObservedTrips:
    """Arrays by trip. Weights are in kg."""

    fleet: Factor
    vessel: Factor
    first: np.ndarray
    last: np.ndarray
    records: np.ndarray
    landed: np.ndarray
    discarded: np.ndarray


def fleets_of(records: Records) -> Factor:
    if records.has("fleet"):
        return records.factor("fleet", complete=True)
    return Factor(np.zeros(len(records), int), [ONE_FLEET])


def read_trips(reader: Reader, job: DiscardsFile) -> ObservedTrips:
    names = ("vessel", "landed", "discarded", "fleet", "trip")
    records = Records(reader, job.observers, names, ["date"])
    fleet, vessel = fleets_of(records), records.factor("vessel", complete=True)
    days = records.dates()
    landed, discarded = records.kilograms("landed"), records.kilograms("discarded")
    named = records.has("trip")
    if named and job.trips.given("gap_days"):
        raise job.trips.refuse("the table's 'trip' column is used, so remove this.", "gap_days")
    trip = records.factor("trip", complete=True).codes if named else np.zeros(len(records), int)

    order = np.lexsort((days, trip, vessel.codes, fleet.codes))
    breaks = np.diff(np.stack([fleet.codes, vessel.codes, trip])[:, order]).any(axis=0)
    if not named:
        breaks |= np.diff(days[order]).astype(int) >= job.trips.gap_days
    starts = np.flatnonzero(np.append(True, breaks))
    stops = np.append(starts[1:], len(order))
    opening, closing = order[starts], order[stops - 1]

    lengths = (days[closing] - days[opening]).astype(int)
    if lengths.max() > LONGEST_LIKELY_TRIP:
        line = records.table.rows[opening[lengths.argmax()]].line
        remedy = "Give each trip of a vessel its own label" if named else "Check trips.gap_days"
        message = f"the trip that starts on line {line} lasts {lengths.max()} days. {remedy}"
        reader.warn(records.table, message)
    records.done(f"{len(records):,} records in {len(starts):,} trips")
    return ObservedTrips(
        Factor(fleet.codes[opening], fleet.levels),
        Factor(vessel.codes[opening], vessel.levels),
        days[opening],
        days[closing],
        stops - starts,
        np.add.reduceat(landed[order], starts),
        np.add.reduceat(discarded[order], starts),
    )
