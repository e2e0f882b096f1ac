"""Gradients and whole fits, beside the same models in TMB."""

import gc
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import tmb_inputs
from measuring import CONFIGS, least_of, on_one_core, seconds_per_call
from table import Invalid, Row, amount
from tmb_session import Session, open_session, tmb_version

from aspm_cli.autodiff.program import Program
from aspm_cli.model.model import Model, build_model
from aspm_cli.scenario.load import load_scenario
from aspm_cli.studies.fit import Fit, fit_model, with_chained_start
from aspm_cli.studies.results import results_of

# Differences are over the size of the number, or over 1 if that is more.
OBJECTIVE_TOLERANCE, GRADIENT_TOLERANCE = 1e-9, 1e-6
SAME_OPTIMUM, SAME_ERRORS = 1e-3, 0.02
BURST_SECONDS = 0.005
# Gradients are timed at the optimum and at this distance from it in every parameter, in turn.
NUDGE = 1e-6


@dataclass(frozen=True)
class Case:
    title: str
    scenario: str
    template: str
    inputs: Callable[[Model], tmb_inputs.Inputs]
    fits: int  # to time on each side


CARPENTER = Case("carpenter sc1c", "carpenter/sc1c.yaml", "carpenter", tmb_inputs.carpenter, 100)
REDFISH = Case("redfish 2a", "redfish/s2a.yaml", "redfish", tmb_inputs.redfish, 3)
LING = Case("ling east", "ling/east_m023.yaml", "ling", tmb_inputs.ling, 7)


def compare(case: Case, quick: bool) -> Iterator[Row]:
    tmb_version()
    model = build_model(with_chained_start(load_scenario(CONFIGS / case.scenario), {}))
    space, inputs = model.space, case.inputs(model)
    fit = fit_model(model, space.start)
    if fit.failures:
        raise Invalid(f"our fit failed. {' '.join(fit.failures)}")
    variables = {
        "data": inputs.data,
        "positions": {name: each + 1 for name, each in inputs.positions.items()},
        "start": space.start,
        "lower": space.lower,
        "upper": space.upper,
    }
    with on_one_core(), open_session(case.template, variables) as tmb:
        agreement = _check_agreement(fit, tmb)
        yield _gradients(case, fit, tmb, 30 if quick else 150, agreement)
        yield _fits(case, fit, tmb, math.ceil(case.fits / 4) if quick else case.fits)


def _check_agreement(fit: Fit, tmb: Session) -> str:
    gaps = []
    for x in (fit.model.space.start, fit.x):
        value, gradient = fit.model.objective.value_and_gradient(x)
        ours = np.append(value, gradient)
        gaps.append(np.abs(tmb.call("evaluate", x) - ours) / np.maximum(np.abs(ours), 1))
    in_value, in_gradient = np.max(np.array(gaps)[:, 0]), np.max(np.array(gaps)[:, 1:])
    found = (
        f"at the start and the optimum, objectives differ by at most {in_value:.0e} and "
        f"gradients by {in_gradient:.0e}."
    )
    if not (in_value <= OBJECTIVE_TOLERANCE and in_gradient <= GRADIENT_TOLERANCE):
        raise Invalid(found)
    return found


def _gradients(case: Case, fit: Fit, tmb: Session, rounds: int, agreement: str) -> Row:
    gradient, x, y = fit.model.objective.value_and_gradient, fit.x, fit.x - NUDGE

    def pair() -> None:
        gradient(x)
        gradient(y)

    def theirs(pairs: int, with_value: bool) -> float:
        return tmb.call("seconds_per_call", x, y, pairs, with_value)[0]

    # Bursts last equally long, so that neither side is more often interrupted.
    rough = least_of(5, lambda: seconds_per_call(pair, 3), lambda: 2 * theirs(3, True))
    our_pairs, their_pairs = (math.ceil(BURST_SECONDS / each) for each in rough)
    ours, both, alone = least_of(
        rounds,
        lambda: seconds_per_call(pair, our_pairs) / 2,
        lambda: theirs(their_pairs, True),
        lambda: theirs(their_pairs, False),
    )
    note = f"{agreement} TMB's time is for `fn` and `gr`; `gr` alone takes {amount(alone, 's')}."
    return Row(f"Objective + gradient, {case.title}", ours, both, "s", "TMB", 0.5, note=note)


def _fit_once(first: Fit) -> tuple[np.ndarray, np.ndarray]:
    """Seconds to record, to fit and for the standard errors that TMB gives; and those errors."""
    gc.collect()
    times = [time.perf_counter()]
    model = build_model(first.model.loaded)
    times.append(time.perf_counter())
    fit = fit_model(model, model.space.start)
    times.append(time.perf_counter())
    series = [
        (each.biomass, each.depletion, each.trajectory.recruits) for each in model.stocks.values()
    ]
    reported = np.concatenate([each for quantity in zip(*series, strict=True) for each in quantity])
    errors = fit.uncertainty.standard_errors(
        Program(model.tape, reported).jacobians(fit.x[None])[1][0]
    )
    times.append(time.perf_counter())
    return np.diff(times), errors


def _all_results(first: Fit) -> float:
    """Seconds for every quantity that a run reports, with MSY and the other reference points."""
    fit, start = replace(first, model=build_model(first.model.loaded)), time.perf_counter()
    results_of(fit)
    return time.perf_counter() - start


def _fits(case: Case, fit: Fit, tmb: Session, rounds: int) -> Row:
    # We search for the knot at which each selectivity peaks. TMB is told.
    held = np.flatnonzero(fit.optimum.held) + 1
    our_times, their_times = [], []
    for _ in range(rounds):
        times, errors = _fit_once(fit)
        answer = tmb.call("fit", held)
        our_times.append(times)
        their_times.append(answer[:3])
    ours, theirs = (min(each, key=lambda t: t[1:].sum()) for each in (our_times, their_times))
    above, iterations, their_errors = answer[3] - fit.optimum.value, answer[4], answer[5:]
    known = errors > 1e-6 * np.median(errors)
    gap = np.max(np.abs(their_errors[known] / errors[known] - 1))
    if not abs(above) <= SAME_OPTIMUM:
        outcome = f"**The optima differ**: TMB's objective minus ours is {above:.3g}."
    elif gap <= SAME_ERRORS:
        outcome = f"The optima agree to {abs(above):.0e}, and the standard errors to {gap:.2%}."
    else:
        raise Invalid(f"at the same optimum, standard errors differ by {gap:.1%}.")
    record, search, results, tape, nlminb, sdreport = (amount(t, "s") for t in (*ours, *theirs))
    whole = (ours[1] + min(_all_results(fit) for _ in range(rounds))) / theirs[1:].sum()
    note = (
        f"ours is {search} for the search and Hessian and {results} for the errors of biomass, "
        f"depletion and recruits, which are what TMB reports. With reference points and all else "
        f"that a run reports, the ratio is {whole:.2f}. TMB's is {nlminb} for {iterations:.0f} "
        f"iterations and {sdreport} for "
        f"`sdreport`. Recording the model is left out: {record}, and TMB's {tape}. {outcome}"
    )
    work = f"Fit with standard errors, {case.title}"
    return Row(work, ours[1:].sum(), theirs[1:].sum(), "s", "TMB", at_most=0.5, note=note)
