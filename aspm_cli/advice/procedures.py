"""Management procedures. Each sets a catch from what it has been shown, and from nothing else."""

import functools
from dataclasses import dataclass

import numpy as np

from aspm_cli.advice.policies import rule_share
from aspm_cli.autodiff.tracer import Array
from aspm_cli.scenario.errors import year_ranges
from aspm_cli.scenario.mse_file import (
    ConstantCatch,
    IndexSlope,
    IndexTarget,
    ProcedureForm,
    StatusRule,
)


@dataclass(frozen=True)
class Known:
    last_catch: Array  # as it was set
    index: dict[int, Array]  # by year, in order
    status: Array  # an estimate of last year's depletion


@functools.singledispatch
def wanted_catch(form: object, known: Known) -> Array:
    raise NotImplementedError(f"no function is registered for {type(form).__name__}")


@wanted_catch.register
def constant(form: ConstantCatch, known: Known) -> Array:
    return form.catch


@wanted_catch.register
def index_slope(form: IndexSlope, known: Known) -> Array:
    years = list(known.index)[-form.years :]
    if len(years) < 2:
        raise form.refuse("a trend needs an index with at least two past values.")
    centred = np.array(years) - np.mean(years)
    slope = np.sum(centred * np.log(np.stack([known.index[year] for year in years]))) / np.sum(
        centred**2
    )
    return known.last_catch * (1 + form.gain * (slope - form.target_slope))


@wanted_catch.register
def index_target(form: IndexTarget, known: Known) -> Array:
    if absent := set(form.target_years) - set(known.index):
        raise form.refuse(f"the index has no value for {year_ranges(absent)}.", "target_years")
    target = form.target_multiple * np.mean([known.index[year] for year in form.target_years])
    recent = np.mean(np.stack(list(known.index.values())[-form.years :]))
    return form.catch * (recent / target - form.closure) / (1 - form.closure)


@wanted_catch.register
def status_rule(form: StatusRule, known: Known) -> Array:
    return form.catch * known.status / form.rule.target * rule_share(form.rule, known.status)


def next_catch(form: ProcedureForm, known: Known) -> Array:
    catch = wanted_catch(form, known)
    if form.max_increase is not None:
        catch = np.minimum(catch, known.last_catch * (1 + form.max_increase))
    if form.max_decrease is not None:
        catch = np.maximum(catch, known.last_catch * (1 - form.max_decrease))
    return np.clip(catch, form.min_catch, np.inf if form.max_catch is None else form.max_catch)
