"""The discard multiplier of each logbook record, from a table of periods."""

import numpy as np

from aspm_cli.prepare.cpue_file import MultiplierFile
from aspm_cli.prepare.periods import FOREVER, Calendar
from aspm_cli.prepare.records import Records, year_of
from aspm_cli.scenario.errors import year_ranges
from aspm_cli.scenario.tables.reader import Reader


def discard_multipliers(
    reader: Reader, spec: MultiplierFile, logbook: Records, kept: np.ndarray
) -> np.ndarray:
    """For the records that are kept."""
    table = Records(reader, spec, ("multiplier", "end"), ["start", "year"])
    if table.has("start"):
        starts, ends = table.dates("start"), table.dates("end", optional=True)
        ends = np.where(np.isnat(ends), FOREVER, ends)
    else:
        years = Calendar.yearly(table.years().tolist())
        starts, ends = years.starts, years.ends
    values = table.numbers("multiplier")
    table.refuse_where(ends < starts, "this period ends before it starts. Correct it.")
    table.refuse_where(values < 1, "a multiplier is catch over landings, so it is at least 1.")
    order = np.argsort(starts, kind="stable")
    if (overlaps := starts[order][1:] <= ends[order][:-1]).any():
        raise table.refuse(
            "this period overlaps another. If the table holds several fleets, choose one with "
            "'where', as in {fleet: trawl}.",
            order[1:][overlaps][0],
        )
    calendar = Calendar(list(map(str, starts[order])), starts[order], ends[order])
    period = calendar.place(logbook, kept)[kept]
    if spec.otherwise is None and (period < 0).any():
        outside = year_ranges(np.unique(year_of(logbook.spans()[0][kept][period < 0])))
        raise spec.refuse(
            f"records of {outside} lie outside every period of this table. Give their multiplier "
            "as 'otherwise': 1 if nothing was discarded."
        )
    needed = np.isin(np.arange(len(table)), order[period[period >= 0]])
    message = "records fall in this period, but it has no multiplier. Give it one."
    table.refuse_where(needed & np.isnan(values), message)
    table.done(f"multipliers for {len(table)} periods")
    return np.append(values[order], spec.otherwise or np.nan)[period]
