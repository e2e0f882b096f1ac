"""The table that describes a run of the kernel: one STOCK, its STEPs, then their FISHERYs."""

import numpy as np

POPE, BARANOV = range(2)
BEVERTON_HOLT, RICKER = range(2)
NONE = -1


def _record(*names: str) -> np.dtype:
    return np.dtype([(name, np.int64) for name in names])


STOCK = _record(
    "n_steps",
    "n_sexes",
    "n_ages",
    "equation",
    "curve",
    "gamma_varies",
    # Addresses of numbers:
    "max_rate",
    "beta",
    "gamma",
    "added_biomass",
    "spawning_power",
    # Addresses of rows:
    "sex_share",  # [sex]
    "initial",  # [cell]
    "scratch",  # room for a row of cells and n (n + 1) numbers, with n fleets
)

STEP = _record(
    "fisheries",  # where its first FISHERY lies in the table
    "n_fisheries",
    "ages_after",  # whether the survivors grow a year older before the next step
    "spawns_first",  # whether spawning comes before recruitment
    # Addresses of numbers, or NONE:
    "spawning",
    "recruits",
    "parents",  # the spawning biomass that gives the recruits; NONE if they equal `potential`
    "potential",
    "unfished",
    # Addresses of rows [cell]:
    "mortality",  # natural mortality in this step
    "half_survival",  # exp(-mortality / 2)
    "spawning_before",  # spawning biomass = sum numbers (before + after survival^power)
    "spawning_after",
    "numbers",  # after ageing and recruitment
    "exposed",  # the numbers that fishing rates apply to
    "exposed_slope",  # under Baranov's equation, their derivative with respect to Z
    "pressure",  # sum over fleets of rate times selectivity
    "survival",
    "next",  # the `numbers` of the next step
    "capped",  # one number: under Pope's equation, the cell that reached the cap, or NONE
)

FISHERY = _record(
    "given_rate",  # whether `target` is a fishing rate rather than a catch
    # Addresses of rows [cell]:
    "selectivity",
    "weight",  # selectivity times body weight
    # Addresses of numbers:
    "target",
    "vulnerable",  # sum of weight times exposed
    "rate",
    "taken",
)

STOCK_WIDTH, STEP_WIDTH, FISHERY_WIDTH = (each.itemsize // 8 for each in (STOCK, STEP, FISHERY))
