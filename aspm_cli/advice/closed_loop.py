"""Runs procedures against one operating model: observe, set a catch, fish, and again."""

from dataclasses import dataclass, replace

import numpy as np

from aspm_cli.advice.procedures import Known, next_catch
from aspm_cli.advice.projection import Projector
from aspm_cli.autodiff.program import TreeProgram
from aspm_cli.autodiff.tracer import Array, Tracer, on_tape
from aspm_cli.model.history import History
from aspm_cli.model.index_likelihood import IndexFit
from aspm_cli.model.indices import index_abundance
from aspm_cli.model.model import Model
from aspm_cli.model.production import ProductionHistory
from aspm_cli.model.stock_history import StockHistory
from aspm_cli.model.terms import Ledger
from aspm_cli.scenario.errors import suggest
from aspm_cli.scenario.mse_file import IndexSlope, IndexTarget, MseFile, ProcedureForm
from aspm_cli.scenario.observations import IndexKind


@dataclass(frozen=True)
class Trial:
    """One procedure's futures [replicate, year]. Depletion is that of the most depleted stock."""

    catch_set: Array
    catch_asked: Array  # after implementation error
    catch_taken: Array
    depletion: Array


@dataclass(frozen=True)
class Survey:
    """The index, ready to be observed again."""

    spec: IndexKind
    past: dict[int, Array]
    q: Array
    log_sd: Array

    def observe(self, stocks: dict[str, StockHistory], noise: Array) -> Array:
        """`stocks` each hold one future year."""
        lasting = {name: _in_every_year(each) for name, each in stocks.items()}
        abundance = index_abundance(
            self.spec, lasting, next(iter(stocks.values())).years[-1:], Ledger()
        )[0]
        return (
            self.q
            * abundance
            * np.exp(self.log_sd * noise - 0.5 * self.log_sd**2 * (self.spec.predicts == "mean"))
        )


def _in_every_year(history: StockHistory) -> StockHistory:
    """One year's state repeated, so that it can be sampled with the last past year's settings."""

    def repeated(array: Array) -> Array:
        return np.broadcast_to(array, (len(history.years), *array.shape[1:]))

    if isinstance(history, ProductionHistory):
        return replace(history, states=repeated(history.states))
    assert isinstance(history, History)
    by_year = {
        name: repeated(array)
        for name, array in vars(history.trajectory).items()
        if name != "final_numbers"
    }
    return replace(
        history,
        catches=repeated(history.catches),
        trajectory=replace(history.trajectory, **by_year),
    )


def _survey(model: Model, plan: MseFile) -> Survey:
    fits = {name: each for name, each in model.fits.items() if isinstance(each, IndexFit)}
    name = plan.index.observation or (next(iter(fits)) if len(fits) == 1 else "")
    if name not in fits:
        raise plan.index.refuse(
            f"name one of the indices of {model.loaded.name}. {suggest(name, fits)}", "observation"
        )
    fit, spec = fits[name], model.loaded.observations[name]
    assert isinstance(spec, IndexKind)
    q = fit.predicted[-1] / index_abundance(spec, model.stocks, fit.years, Ledger())[-1]
    log_sd = np.sqrt(np.mean(fit.log_sd**2)) if plan.index.log_sd is None else plan.index.log_sd
    return Survey(spec, dict(zip(fit.years.tolist(), fit.observed, strict=True)), q, log_sd)


def run_trials(projector: Projector, plan: MseFile, seed: int) -> dict[str, Trial]:
    """Every procedure meets the same recruitment and the same errors."""
    model, years = projector.model, len(projector.years)
    noise = np.random.default_rng(seed).standard_normal((years, 3, len(projector.points)))
    for year in range(1, years):
        rho = plan.index.correlation
        noise[year, 0] = rho * noise[year - 1, 0] + np.sqrt(1 - rho**2) * noise[year, 0]
    errors = Tracer.extra_inputs(model.tape, 3 * years)
    with np.errstate(all="ignore"):
        watches = any(
            isinstance(each, IndexSlope | IndexTarget) for each in plan.procedures.values()
        )
        survey = _survey(model, plan) if watches else None
        trials = {
            name: _trial(projector, plan, each, survey, errors.reshape(years, 3))
            for name, each in plan.procedures.items()
        }
    points = np.hstack([projector.points, noise.reshape(3 * years, -1).T])
    return TreeProgram(model.tape, trials, [*projector.inputs, errors])(points)


def _trial(
    projector: Projector, plan: MseFile, form: ProcedureForm, survey: Survey | None, errors: Array
) -> Trial:
    stocks, futures = projector.model.stocks, projector.futures
    outlooks = {name: each.outlook for name, each in futures.items()}
    watched = survey if isinstance(form, IndexSlope | IndexTarget) else None
    index = dict(watched.past) if watched else {}
    catch = (
        sum(np.sum(each.catches_in_biomass()[-1]) for each in stocks.values())
        if plan.last_catch is None
        else plan.last_catch
    )

    def depletion() -> Array:
        return -np.max(
            np.stack(
                [
                    -each.biomass[-1] / stocks[name].unfished_biomass
                    for name, each in outlooks.items()
                ]
            )
        )

    rows = []
    for i, (year, (index_error, status_error, catch_error)) in enumerate(
        zip(projector.years.tolist(), errors, strict=True)
    ):
        status = depletion() * np.exp(getattr(form, "log_sd", 0.0) * status_error)
        catch = next_catch(form, Known(catch, index, status))
        asked = catch * np.exp(
            plan.implementation_log_sd * catch_error - plan.implementation_log_sd**2 / 2
        )
        passed = {}
        for name, future in futures.items():
            targets = (asked * projector.shares[name])[None]
            outlooks[name], passed[name] = outlooks[name].advance(
                future.strengths[i : i + 1], targets, False
            )
        if watched:
            index[year] = watched.observe(passed, index_error)
        rows.append(
            np.stack(
                [catch, asked, sum(np.sum(each.taken) for each in passed.values()), depletion()]
            )
        )
    return Trial(*on_tape(projector.model.tape, np.stack(rows, axis=1)))
