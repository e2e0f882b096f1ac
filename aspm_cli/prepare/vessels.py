"""Vessel effects: which vessels have one, and which keep theirs from one time block to the next."""

import numpy as np

from aspm_cli.prepare.cpue_file import Vessels
from aspm_cli.prepare.records import Factor
from aspm_cli.scenario.errors import suggest, year_ranges
from aspm_cli.store.formats import Row

POOLED = "other vessels"


def vessel_effects(
    spec: Vessels, vessel: Factor, years: np.ndarray, kept: np.ndarray
) -> tuple[Factor, list[Row]]:
    """The effect of each record (-1 for none), and a table of vessels by block."""
    own, years = vessel.codes[kept], years[kept]
    blocks = spec.blocks or [tuple(range(years.min(), years.max() + 1))]
    if outside := set(years.tolist()).difference(*blocks):
        message = f"no block holds {year_ranges(outside)}. Widen one, or choose with 'years'."
        raise spec.refuse(message, "blocks")
    block = np.searchsorted([each[0] for each in blocks], years, side="right") - 1
    if empty := [each for i, each in enumerate(blocks) if not (block == i).any()]:
        raise spec.refuse(f"no record is from {year_ranges(empty[0])}. Remove it.", "blocks")

    shape = len(vessel.levels), len(blocks)
    records, fished = np.zeros(shape, int), np.zeros(shape, int)
    np.add.at(records, (own, block), 1)
    once = np.unique(own * (years.max() + 1) + years, return_index=True)[1]
    np.add.at(fished, (own[once], block[once]), 1)
    qualifies = (records >= spec.min_records) & (fished >= spec.min_years)
    linked = _links(spec, vessel, np.where(qualifies, records, 0))

    levels: dict[str, int] = {}
    effect, rows = np.full(shape, -1), []
    run = np.cumsum(~linked, axis=1)  # blocks in the same run share an effect
    for i, j in zip(*np.nonzero(records), strict=True):
        name = None
        if qualifies[i, j] or spec.others == "pool":
            shared = np.flatnonzero(run[i] == run[i, j]) if qualifies[i, j] else np.array([j])
            span = f" {blocks[shared[0]][0]}-{blocks[shared[-1]][-1]}" if spec.blocks else ""
            name = (vessel.levels[i] if qualifies[i, j] else POOLED) + span
            effect[i, j] = levels.setdefault(name, len(levels))
        rows.append(
            {
                "vessel": vessel.levels[i],
                "block": year_ranges(blocks[j]),
                "years": int(fished[i, j]),
                "records": int(records[i, j]),
                "effect": name,
                "linked_to_earlier": bool(qualifies[i, j] and qualifies[i, :j].any())
                and bool(linked[i, j]),
            }
        )
    codes = np.full(len(kept), -1)
    codes[kept] = effect[own, block]
    return Factor(codes, list(levels)), rows


def _links(spec: Vessels, vessel: Factor, records: np.ndarray) -> np.ndarray:
    """linked[vessel, block]: whether it keeps the effect that it had in the block before."""
    linked = np.zeros(records.shape, bool)
    breaks = [str(block[0]) for block in (spec.blocks or ())][1:]
    thinner = np.minimum(records[:, :-1], records[:, 1:])
    if spec.links == "all":
        linked[:, 1:] = True
    elif isinstance(spec.links, int):
        for j, year in enumerate(breaks):
            if (able := np.count_nonzero(thinner[:, j])) < spec.links:
                message = f"only {able} vessels have an effect on both sides of {year}. Use fewer."
                raise spec.refuse(message, "links")
            linked[np.argsort(-thinner[:, j], kind="stable")[: spec.links], j + 1] = True
    else:
        for year, names in (spec.links or {}).items():
            if year not in breaks:
                message = f"no later block starts in {year}. Choose from: {', '.join(breaks)}."
                raise spec.refuse(message, "links")
            j = breaks.index(year)
            for name in names:
                if (i := vessel.find(name)) is None:
                    message = f"there is no vessel '{name}'. {suggest(name, vessel.levels[:500])}"
                    raise spec.refuse(message, "links")
                if not thinner[i, j]:
                    raise spec.refuse(
                        f"'{name}' did not fish enough on both sides of {year} to have an effect "
                        "in each block. Choose another vessel.",
                        "links",
                    )
                linked[i, j + 1] = True
    return linked
