"""Cautions about likely slips of units, which are factors of 10 in length or 1,000 in weight."""

import numpy as np

from aspm_cli.autodiff.tracer import Array
from aspm_cli.model.biology import Biology
from aspm_cli.model.terms import Ledger
from aspm_cli.scenario.observations import AgeAtLength, LengthComposition
from aspm_cli.scenario.schema import KILOGRAMS

CENTIMETRES = {"mm": 0.1, "cm": 1.0, "m": 100.0}
# Fulton's 100 g / cm^3 is about 1 for most fish, 0.05 for the most slender, and up to 100 for a
# lobster measured by its carapace.
CONDITION = 0.01, 200.0
KILOGRAMS_WHEN_OLD = 1e-4, 1500.0
# Growth is doubted if this share of the fish measured is beyond its reach, or if every one is
# shorter than this fraction of an old fish.
SHARE_OUT_OF_REACH = 0.05
LEAST_FRACTION_OF_LENGTH = 0.15


def check_units(name: str, biology: Biology, ledger: Ledger) -> None:
    _check_weight(biology, ledger)
    loaded = biology.values.loaded
    for spec in loaded.scenario.observations.values():
        by_length = isinstance(spec, LengthComposition | AgeAtLength)
        if by_length and loaded.scenario.stocks_of(spec)[0] == name:
            data = loaded.data.compositions[spec.path]
            if isinstance(spec, AgeAtLength):
                lengths, shares = data.lengths, data.amounts.sum(axis=1)
            else:
                lengths = np.resize(data.labels, data.amounts.shape[1])
                shares = (data.amounts / data.amounts.sum(axis=1, keepdims=True)).sum(axis=0)
            _check_reach(spec.path, lengths, shares / shares.sum(), biology, ledger)


def _outside(value: Array, limits: tuple[float, float]) -> Array:
    return np.maximum(limits[0] - value, value - limits[1])


def _check_weight(biology: Biology, ledger: Ledger) -> None:
    units, stock = biology.values.loaded.scenario.units, biology.stock
    kilograms = biology.weight(0.0)[0, 0, -1] * KILOGRAMS[units.biomass]
    breach = _outside(kilograms, KILOGRAMS_WHEN_OLD)
    if stock.growth is not None:
        length = biology.mean_length(0.0)[0, -1, 0] * CENTIMETRES[units.length]
        breach = np.maximum(breach, _outside(1e5 * kilograms / length**3, CONDITION))
    ledger.caution(
        breach,
        f"{stock.path}.weight gives the oldest fish an implausible body weight, if weights are in "
        f"{units.weight} and lengths in {units.length}. Check those numbers and 'units'.",
    )


def _check_reach(
    path: str, lengths: np.ndarray, shares: np.ndarray, biology: Biology, ledger: Ledger
) -> None:
    order = np.argsort(lengths)
    long = lengths[order][np.searchsorted(np.cumsum(shares[order]), 1 - SHARE_OUT_OF_REACH)]
    longest = lengths[shares > 0].max()
    oldest = biology.mean_length(0.5)[:, -1, 0]
    reach = oldest * (1 + 4 * biology.length_cv(0.5)[:, -1, 0])
    remedy = f"Check that {biology.stock.path}.growth and the table use the same unit of length."
    ledger.caution(
        long - np.maximum(reach[0], reach[-1]),
        f"{path}: many fish are {long:g} or longer, which the growth curve cannot reach. {remedy}",
    )
    ledger.caution(
        LEAST_FRACTION_OF_LENGTH * oldest[0] - longest,
        f"{path}: no fish is longer than {longest:g}, far short of the growth curve. {remedy}",
    )
