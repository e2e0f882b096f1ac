import numpy as np
import pytest
from scipy import signal

from aspm_cli.inference.chain_tests import half_chain_medians, mixing, older_tests, spectrum_at_zero


def chains(quantities, correlation=0.5, draws=1000):
    noise = np.random.default_rng(1).normal(size=(4, draws + 100, quantities))
    return 20 + signal.lfilter([1], [1, -correlation], noise, axis=1)[:, 100:]


def test_the_spectrum_of_an_autoregression():
    assert np.median(spectrum_at_zero(chains(50))) == pytest.approx(1 / (1 - 0.5) ** 2, rel=0.05)


def test_good_chains_fail_about_as_often_as_is_said_to_be_chance():
    for tally in older_tests(chains(1000, draws=2500), np.full(1000, 10_000 / 3))[1]:
        assert abs(tally.failed - tally.by_chance) <= 3 * tally.by_chance**0.5


def test_a_drift_fails_every_test():
    draws = chains(10) + np.linspace(-15, 15, 1000)[:, None]
    assert mixing(draws)["rhat"].min() > 1.05
    tallies = {each.test: each for each in older_tests(draws, mixing(draws)["ess_bulk"])[1]}
    assert tallies["Geweke"].failed == 40
    assert tallies["Half-chain medians"].failed == 10


def test_half_chain_medians_are_relative_to_the_whole():
    assert half_chain_medians(np.array([[1.0, 2, 3, 5, 6, 7]])[..., None])[:, 0] == pytest.approx(
        [0.5, 1.5]
    )
