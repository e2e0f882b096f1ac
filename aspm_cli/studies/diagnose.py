"""Runs every diagnostic, and grades each: convergence, fit, consistency and prediction skill."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field

import numpy as np
from scipy import stats

from aspm_cli.advice.outlook import outlook_of
from aspm_cli.autodiff.program import Program
from aspm_cli.autodiff.tracer import Tracer, on_tape
from aspm_cli.model.compositions import CompositionFit
from aspm_cli.model.index_likelihood import IndexFit
from aspm_cli.model.mean_sizes import MeanSizeFit
from aspm_cli.scenario.observations import CompositionKind, LengthComposition
from aspm_cli.store.formats import Row, rows_of
from aspm_cli.studies.execution import Executor
from aspm_cli.studies.fitted_data import class_columns, evaluated_fits
from aspm_cli.studies.jitter import DEFAULT_AMOUNT, jittered
from aspm_cli.studies.outcome import outcome_of
from aspm_cli.studies.production_check import stripped
from aspm_cli.studies.record import Record
from aspm_cli.studies.residuals import one_step_ahead, runs_test, smoothing_test, yearly_means
from aspm_cli.studies.retro import hindcast, mase, most_peels, retrospective
from aspm_cli.studies.self_test import self_test
from aspm_cli.studies.starts import listed
from aspm_cli.studies.subject import Subject

PASS, WARN, FAIL = "pass", "warn", "fail"
# Chances below which a test warns and fails. They are divided among the series of one kind.
WARN_P, FAIL_P = 0.05, 0.005
FEWEST_FOR_RUNS = 6
# Mohn's rho, after Hurtado-Ferro et al. (2015): their limits for long- and for short-lived fish.
RHO_WARN, RHO_FAIL = (-0.15, 0.20), (-0.22, 0.30)
OSA_WARN, OSA_FAIL = 1.15, 1.5
SCALE_FACTOR = 1.5
BIAS_WARN, BIAS_FAIL = 0.10, 0.25
# Fewer of the self-test's 95% intervals than this share are seldom right by chance.
LEAST_COVERED = 0.6
# A rival optimum this close above the fit explains the data about as well.
RIVAL = 2.0


@dataclass(frozen=True)
class Check:
    check: str
    subject: str
    result: str
    figure: float
    threshold: str
    meaning: str


@dataclass(frozen=True)
class Effort:
    starts: int
    peels: int
    replicates: int


def _grade(warn: bool, fail: bool = False) -> str:
    return FAIL if fail else WARN if warn else PASS


@dataclass
class Diagnosis:
    subject: Subject
    executor: Executor
    seed: int
    tables: dict[str, list[Row]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def convergence(self) -> Iterator[Check]:
        summary, fit = self.subject.summary, self.subject.fit
        steep = not (summary["max_gradient"] or 0) <= fit.gradient_tolerance
        yield Check(
            "gradient",
            "",
            _grade(False, steep),
            summary["max_gradient"],
            f"<= {fit.gradient_tolerance:g}",
            "The search stopped short of an optimum."
            if steep
            else "The search reached a level point.",
        )
        is_minimum, unknown = (
            bool(fit.uncertainty and fit.uncertainty.is_minimum),
            summary["unidentified"],
        )
        meaning = (
            f"The data do not determine {listed(unknown)}."
            if unknown
            else "It is a minimum, and every parameter is determined."
        )
        yield Check(
            "hessian",
            "",
            _grade(bool(unknown), not is_minimum),
            len(unknown),
            "0 unidentified",
            meaning if is_minimum else "The point is not a minimum.",
        )
        bounded = summary["at_bound"]
        yield Check(
            "bounds",
            "",
            _grade(bool(bounded)),
            len(bounded),
            "0 on a bound",
            f"A bound, not the data, decides {listed(bounded)}."
            if bounded
            else "No parameter is on a bound.",
        )
        if fit.failures and is_minimum:
            yield Check("dynamics", "", FAIL, len(fit.failures), "0 faults", " ".join(fit.failures))

    def optima(self, starts: int) -> Iterator[Check]:
        found = jittered(self.subject, starts, DEFAULT_AMOUNT, self.seed, self.executor)
        self.tables |= found.tables
        rivals = [each for each in found.optima if not each["is_fit"] and each["change"] < RIVAL]
        meaning = f"No other start of {starts} found a rival optimum."
        if found.improvement > 0:
            meaning = f"Another start found an optimum {found.improvement:.3g} lower."
        elif rivals:
            meaning = "Other starts found different optima that fit almost as well."
        elif found.unconverged > starts / 2:
            meaning = f"{found.unconverged} of {starts} other starts did not converge."
        result = _grade(bool(rivals) or found.unconverged > starts / 2, found.improvement > 0)
        yield Check("jitter", "", result, len(rivals), f"0 others within {RIVAL:g}", meaning)

    def runs(self) -> Iterator[Check]:
        model, x = self.subject.model, self.subject.x
        families: dict[str, dict[str, np.ndarray]] = {
            "index": {},
            "mean length": {},
            "mean age": {},
            "mean size": {},
            "recruitment": {},
            "process error": {},
        }
        for name, fit in evaluated_fits(model, x).items():
            if isinstance(fit, IndexFit):
                families["index"][name] = fit.residual
            elif isinstance(fit, MeanSizeFit):
                year_of = np.unique(fit.years, return_inverse=True)[1]
                families["mean size"][name] = np.bincount(year_of, fit.residual)
            else:
                means, is_length = (
                    yearly_means(fit),
                    isinstance(model.loaded.observations[name], LengthComposition),
                )
                families["mean length" if is_length else "mean age"][name] = (
                    means.observed - means.predicted
                )
        smoothed = {}
        for name in model.stocks:
            if found := self._process_residuals(name):
                is_aged = "recruits" in self.subject.outcome.yearly[name]
                family = "recruitment" if is_aged else "process error"
                families[family][name], smoothed[family, name] = found
        for family, series in families.items():
            long = {
                name: each
                for name, each in series.items()
                if np.count_nonzero(each) >= FEWEST_FOR_RUNS
            }
            if short := [name for name, each in series.items() if len(each) < FEWEST_FOR_RUNS]:
                self.notes.append(f"Too few years for a runs test of {family}: {listed(short)}.")
            for name, residuals in long.items():
                p = max(runs_test(residuals), smoothed.get((family, name), 0.0))
                limit = WARN_P / len(long)
                meaning = (
                    "The residuals stay on one side for too long, so the model misses a pattern."
                    if p < limit
                    else "The residuals change sign as often as chance would have it."
                )
                yield Check(
                    f"runs, {family}",
                    name,
                    _grade(p < limit, p < FAIL_P / len(long)),
                    p,
                    f"p >= {limit:.2g}",
                    meaning,
                )

    def _process_residuals(self, stock: str) -> tuple[np.ndarray, float] | None:
        """Also the chance that the fit's own smoothing explains their pattern."""
        model, uncertainty = self.subject.model, self.subject.fit.uncertainty
        variation = outlook_of(model.stocks[stock]).variation()
        if variation.estimated.sum() < 2:
            return None
        logs = np.log(variation.strengths[variation.estimated])
        logs = logs - np.mean(logs)
        if isinstance(variation.correlation, Tracer) or variation.correlation:
            logs = logs[1:] - variation.correlation * logs[:-1]
        program = Program(model.tape, on_tape(model.tape, logs))
        (residuals,), (slopes,) = program.jacobians(self.subject.x[None])
        root = slopes @ uncertainty.root if uncertainty else slopes[:, :0]
        if not residuals.any() or not np.isfinite(root).all():
            return residuals, 0.0
        return residuals, smoothing_test(residuals, root, np.random.default_rng(self.seed))

    def compositions(self) -> Iterator[Check]:
        model, random = self.subject.model, np.random.default_rng(self.seed)
        fits = {
            name: each
            for name, each in evaluated_fits(model, self.subject.x).items()
            if isinstance(each, CompositionFit)
        }
        for name, fit in fits.items():
            spec = model.loaded.observations[name]
            assert isinstance(spec, CompositionKind)
            if (residuals := one_step_ahead(spec, fit, random)) is None:
                self.notes.append(
                    f"No one-step-ahead residuals for {name}: its likelihood is not one of counts."
                )
                continue
            rows = rows_of(observation=name, **class_columns(spec, fit.data), residual=residuals)
            self.tables.setdefault("osa_residuals.csv", []).extend(
                row for row in rows if np.isfinite(row["residual"])
            )
            count, size = np.isfinite(residuals).sum(), np.sqrt(np.nanmean(residuals**2))
            by_chance = np.sqrt(stats.chi2.isf(WARN_P / 2 / len(fits), count) / count)
            limit, off = max(OSA_WARN, by_chance), max(size, 1 / size)
            meaning = "The scatter matches the sample sizes."
            if off > limit:
                meaning = (
                    f"The scatter is too {'large' if size > 1 else 'small'} for the sample sizes. "
                    "See `aspm reweight`."
                )
            yield Check(
                "one-step-ahead",
                name,
                _grade(off > limit, size > max(OSA_FAIL, limit)),
                size,
                f"{1 / limit:.2f} to {limit:.2f}",
                meaning,
            )

    def retrospective(self, peels: int) -> Iterator[Check]:
        found = retrospective(self.subject, peels, self.executor)
        self.tables |= found.tables
        lost = sum(not each.converged for each in found.peels)
        for stock, by_quantity in found.rho.items():
            rho = by_quantity["spawning_biomass"]
            warn, fail = (not low <= rho <= high for low, high in (RHO_WARN, RHO_FAIL))
            meaning = "Earlier assessments would have agreed with this one."
            if warn:
                meaning = (
                    f"Earlier assessments would have put biomass {abs(rho):.0%} "
                    f"{'higher' if rho > 0 else 'lower'} than this one."
                )
            meaning = f"{lost} of {peels} peels did not converge." if lost else meaning
            yield Check(
                "retrospective",
                stock,
                _grade(warn or lost > 0, fail),
                rho,
                f"{RHO_WARN[0]} to {RHO_WARN[1]}",
                meaning,
            )

    def prediction(self, peels: int) -> Iterator[Check]:
        rows = hindcast(self.subject, peels, self.executor)
        names = list(dict.fromkeys(row["observation"] for row in rows))
        if not rows:
            self.notes.append(
                f"No hindcast: no index value of the last {peels} years could be predicted."
            )
            return
        self.tables["hindcast.csv"] = rows
        for name in names:
            own = [row for row in rows if row["observation"] == name]
            squares = sum(
                (np.log(row["observed"] / row["predicted"]) / row["log_sd"]) ** 2 for row in own
            )
            score, within_noise = mase(own), stats.chi2.sf(squares, len(own)) > WARN_P / len(names)
            meaning = "The model predicts next year's index better than this year's value does."
            if not score < 1:
                meaning = "No better than repeating the last value" + (
                    ", but within the index's own noise."
                    if within_noise
                    else ", and outside the index's own noise."
                )
            yield Check(
                "hindcast MASE",
                name,
                _grade(not score < 1 and not within_noise),
                score,
                "< 1, or within noise",
                meaning,
            )

    def production(self) -> Iterator[Check]:
        subject, scenario = self.subject, self.subject.loaded.scenario
        if not subject.loaded.data.indices or any(map(scenario.exact_index, scenario.stocks)):
            self.notes.append("No ASPM diagnostic: it needs an index that has an error.")
            return
        simple = outcome_of(None, stripped(subject.at_estimates))
        self.tables["aspm.csv"] = subject.outcome.timeseries(run="full model") + simple.timeseries(
            run="ASPM"
        )
        for stock, size in subject.outcome.unfished.items():
            ratio = simple.unfished.get(stock, np.nan) / size
            agrees = simple.converged and 1 / SCALE_FACTOR <= ratio <= SCALE_FACTOR
            meaning = (
                "Catches and indices alone give about the same B0."
                if agrees
                else "The fit to catches and indices alone did not converge."
                if not simple.converged
                else (
                    "Catches and indices alone do not give this B0, which rests on compositions "
                    "or deviations."
                )
            )
            yield Check(
                "ASPM",
                stock,
                _grade(not agrees),
                ratio,
                f"{1 / SCALE_FACTOR:.2f} to {SCALE_FACTOR}",
                meaning,
            )

    def recovery(self, replicates: int) -> Iterator[Check]:
        found, rows = self_test(
            self.subject.at_estimates, self.subject.x, replicates, self.seed, self.executor
        )
        if not found or found[0].fits < replicates / 2:
            yield Check(
                "self-test",
                "",
                FAIL,
                found[0].fits if found else 0,
                f">= {replicates / 2:g} fits",
                "Most fits to data drawn from this model did not converge.",
            )
            return
        self.tables["self_test.csv"] = rows
        for each in found:
            sure = abs(each.median_error) - 2 * each.monte_carlo_error
            biased = abs(each.median_error) > (BIAS_WARN if sure > 0 else BIAS_FAIL)
            result = _grade(biased or each.covered < LEAST_COVERED * each.fits, sure > BIAS_FAIL)
            meaning = (
                f"Refits to simulated data are {abs(each.median_error):.0%} too "
                f"{'high' if each.median_error > 0 else 'low'}; {each.covered} of {each.fits} "
                "intervals hold the truth."
            )
            yield Check(
                "self-test",
                f"{each.stock} {each.quantity}",
                result,
                each.median_error,
                f"within {BIAS_WARN:g}, or chance",
                meaning,
            )


def diagnose(subject: Subject, effort: Effort, seed: int, executor: Executor) -> Record:
    """An effort of 0 leaves those checks out."""
    run, peels = (
        Diagnosis(subject, executor, seed),
        min(effort.peels, max(most_peels(subject.loaded), 0)),
    )
    checks = [
        *run.convergence(),
        *(run.optima(effort.starts) if effort.starts else ()),
        *run.runs(),
        *run.compositions(),
        *((*run.retrospective(peels), *run.prediction(peels)) if peels else ()),
        *run.production(),
        *(run.recovery(effort.replicates) if effort.replicates and subject.model.fits else ()),
    ]
    rows = [asdict(each) for each in checks]
    counts = {
        result: sum(each.result == result for each in checks) for result in (PASS, WARN, FAIL)
    }
    raised = [
        each.check + f" ({each.subject})" * bool(each.subject)
        for each in checks
        if each.result != PASS
    ]
    warnings = [f"Checks that do not pass: {'; '.join(raised)}."] if raised else []
    summary = {
        "seed": seed,
        "results": counts,
        "checks": rows,
        "notes": run.notes,
        "warnings": warnings,
    }
    return subject.analysis("diagnose", summary, {"diagnostics.csv": rows, **run.tables}, seed=seed)
