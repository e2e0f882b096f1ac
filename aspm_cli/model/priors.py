"""Minus the log of each prior density, without its constant."""

import functools
import math
from collections import defaultdict

import numpy as np

from aspm_cli.autodiff.tracer import Array
from aspm_cli.model.terms import PRIOR, Ledger
from aspm_cli.model.values import Values
from aspm_cli.scenario.priors import (
    Beta,
    FlatNormal,
    Gamma,
    InverseGamma,
    Lognormal,
    LogUniform,
    Normal,
    SymmetricBeta,
    Uniform,
)


@functools.singledispatch
def prior_term(form: object, x: Array) -> Array:
    raise NotImplementedError(f"no function is registered for {type(form).__name__}")


@prior_term.register
def uniform(form: Uniform, x: Array) -> Array:
    return np.zeros(np.shape(x))


@prior_term.register
def log_uniform(form: LogUniform, x: Array) -> Array:
    return np.log(x)


@prior_term.register
def normal(form: Normal, x: Array) -> Array:
    return 0.5 * ((x - form.mean) / (form.sd or (form.cv or 0) * form.mean)) ** 2


@prior_term.register
def lognormal(form: Lognormal, x: Array) -> Array:
    log_mean, log_sd = log_moments(form)
    return form.log_term * np.log(x) + 0.5 * ((np.log(x) - log_mean) / log_sd) ** 2


@prior_term.register
def flat_normal(form: FlatNormal, x: Array) -> Array:
    return 0.5 * (((x - form.mean) / form.sd) ** 2) ** (form.power / 2)


@prior_term.register
def gamma(form: Gamma, x: Array) -> Array:
    constant = math.lgamma(form.shape) - form.shape * math.log(form.rate)
    return form.rate * x - (form.shape - 1) * np.log(x) + form.normalised * constant


def bowl(x: Array, lower: Array, upper: Array, margin: float) -> Array:
    """About 0 midway between the ends, and rising steeply close to them."""
    return -np.log(4 * (x - lower + margin) * (upper - x + margin) / (upper - lower) ** 2)


@prior_term.register
def symmetric_beta(form: SymmetricBeta, x: Array) -> Array:
    return form.power * bowl(x, form.lower, form.upper, form.margin)


@prior_term.register
def beta(form: Beta, x: Array) -> Array:
    below, above = form.mean - form.lower, form.upper - form.mean
    per_unit = (below * above / form.sd**2 - 1) / (below + above)
    rising = np.log((x - form.lower + form.margin) / (below + form.margin))
    falling = np.log((form.upper - x + form.margin) / (above + form.margin))
    return (1 - per_unit * below) * rising + (1 - per_unit * above) * falling


@prior_term.register
def inverse_gamma(form: InverseGamma, x: Array) -> Array:
    return (form.shape + 1) * np.log(x) + form.scale / x


def log_moments(form: Lognormal) -> tuple[float, float]:
    """The mean and standard deviation of ln x."""
    log_sd = form.log_sd or float(np.sqrt(np.log1p((form.cv or 0) ** 2)))
    if form.mean is not None:
        return float(np.log(form.mean)) - log_sd**2 / 2, log_sd
    return float(np.log(form.median)) if form.median else form.log_mean or 0.0, log_sd


def add_priors(values: Values, ledger: Ledger) -> None:
    """One term for each parameter that has a prior; a yearly series counts as one."""
    groups: dict[str, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
    parameters = values.loaded.parameters
    for each in parameters.values():
        if each.prior is not None:
            groups[each.prior_owner][id(each.prior)].append(each.name)
    for owner, by_prior in groups.items():
        total = sum(
            prior.weight * np.sum(prior_term(prior, values.parameters(names)))
            for names in by_prior.values()
            if (prior := parameters[names[0]].prior)
        )
        ledger.add(f"{owner}.prior", PRIOR, total)
