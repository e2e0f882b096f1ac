"""From logbook records to the response and covariates of a model, counting all that is left out."""

import itertools
import re
from dataclasses import dataclass, field

import numpy as np

from aspm_cli.prepare.adjustment import discard_multipliers
from aspm_cli.prepare.cpue_file import CovariateBins, CpueFile, Keep
from aspm_cli.prepare.formula import ALWAYS_FACTORS, YEAR, Formula, Part
from aspm_cli.prepare.periods import Calendar
from aspm_cli.prepare.records import Factor, Records
from aspm_cli.prepare.targeting import principal_components
from aspm_cli.prepare.vessels import vessel_effects
from aspm_cli.scenario.errors import suggest
from aspm_cli.scenario.tables.reader import Reader
from aspm_cli.store.formats import Row

MANY_MISSING = 0.05
Covariate = Factor | np.ndarray


@dataclass(frozen=True)
class Logbook:
    """The records that are fitted. `zeros` and `positives` count by year, before vessel filters."""

    response: np.ndarray
    covariates: dict[Part, Covariate]
    years: np.ndarray
    zeros: dict[int, int]
    positives: dict[int, int]
    filters: list[Row]
    tables: dict[str, list[Row]]
    warnings: list[str]


@dataclass
class Sieve:
    records: Records
    kept: np.ndarray
    steps: list[Row] = field(default_factory=list)
    missing: int = 0

    def drop(self, unwanted: np.ndarray, reason: str, always_listed: bool = False) -> int:
        count = int((self.kept & unwanted).sum())
        self.kept = self.kept & ~unwanted
        if count or always_listed:
            self.steps.append({"reason": reason, "dropped": count, "left": int(self.kept.sum())})
        if not self.kept.any():
            raise self.records.spec.refuse(
                f"no record is left after dropping those with: {reason}. Check that filter."
            )
        return count

    def drop_missing(self, values: Covariate, name: str) -> None:
        absent = values.codes < 0 if isinstance(values, Factor) else np.isnan(values)
        self.missing += self.drop(absent, f"{name} missing")


def read_logbook(reader: Reader, job: CpueFile, formula: Formula) -> Logbook:
    components = {part: n for part in formula.parts if (n := _component(job, part))}
    _refuse_unused(job, formula, components)
    species = job.targeting.species if job.targeting else []
    measured = [part for part in formula.parts if part not in components]
    names = [formula.catch, *formula.efforts, *(p.column for p in measured), *job.keep, *species]
    records = Records(reader, job.records, [*names, "month", "vessel"], ["date", "year"])
    sieve, years = Sieve(records, np.ones(len(records), bool)), records.years()
    sieve.drop(~sieve.kept, "read", always_listed=True)
    if job.years:
        sieve.drop(~np.isin(years, job.years), "year not in 'years'", always_listed=True)
    for name, rule in job.keep.items():
        _filter(sieve, name, rule)
    chosen, warnings = int(sieve.kept.sum()), list[str]()
    offered = set(np.unique(years[sieve.kept]).tolist())

    covariates = {part: _covariate(job, sieve, part, years, warnings) for part in measured}
    catch, effort = records.numbers(formula.catch), np.ones(len(records))
    if job.targeting:
        catches = np.column_stack([records.numbers(name) for name in species])
        if job.targeting.missing == "zero":
            catches = np.nan_to_num(catches)
            if records.column(formula.catch) in map(records.column, species):
                catch = np.nan_to_num(catch)
        sieve.drop_missing(catches.sum(axis=1), "catch of a species")
    sieve.drop_missing(catch, formula.catch)
    for name in formula.efforts:
        sieve.drop_missing(amounts := records.numbers(name), name)
        sieve.missing += sieve.drop(amounts == 0, f"{name} of zero")
        effort *= amounts
    zeros = _by_year(years[sieve.kept & (catch == 0)])
    sieve.drop(catch == 0, "zero catch", always_listed=True)
    positives = _by_year(years[sieve.kept])
    if job.targeting:
        sieve.missing += sieve.drop(catches.sum(axis=1) == 0, "none of the targeting species")

    tables = {}
    if job.vessels:
        sieve.drop_missing(vessel := records.factor("vessel"), "vessel")
        effects, tables["vessels.csv"] = vessel_effects(job.vessels, vessel, years, sieve.kept)
        sieve.drop(effects.codes < 0, "vessel fished too little", always_listed=True)
        covariates |= {part: effects for part in measured if part.column == "vessel"}
    kept = sieve.kept
    covariates = {
        part: each.subset(kept) if isinstance(each, Factor) else each[kept]
        for part, each in covariates.items()
    }
    if job.targeting:
        scores, tables["components.csv"] = principal_components(
            job.targeting, catches[kept], max(components.values())
        )
        covariates |= {part: scores[:, n - 1] for part, n in components.items()}
    response = np.log(catch[kept]) - np.log(effort[kept])
    if job.discards:
        response += np.log(discard_multipliers(reader, job.discards, records, kept))

    if sieve.missing > MANY_MISSING * chosen:
        warnings.append(
            f"{sieve.missing:,} of {chosen:,} records ({sieve.missing / chosen:.0%}) lack a value "
            "that the model needs, and were left out. See filters.csv."
        )
    records.done(f"{len(records):,} records")
    zeros = dict.fromkeys(offered, 0) | zeros
    return Logbook(
        response, covariates, years[kept], zeros, positives, sieve.steps, tables, warnings
    )


def _by_year(years: np.ndarray) -> dict[int, int]:
    return dict(zip(*(each.tolist() for each in np.unique(years, return_counts=True)), strict=True))


def _component(job: CpueFile, part: Part) -> int | None:
    found = re.fullmatch(r"pc([1-9]\d*)", part.column) if job.targeting else None
    if found and (part.function in ("C", "log", "sqrt") or part.column in job.bins):
        message = f"fit {part.column} as a line or a curve, as in cr({part.column}, df=4)."
        raise job.refuse(message, "formula")
    return int(found[1]) if found else None


def _refuse_unused(job: CpueFile, formula: Formula, components: dict[Part, int]) -> None:
    factors = [part.column for part in formula.parts if part.function in ("", "C")]
    for name, bins in job.bins.items():
        if name not in factors or name in ("year", "vessel", "period"):
            raise bins.refuse(
                f"the formula has no term '{name}' that can be binned. Add it, or remove this."
            )
    if job.periods and "period" not in factors:
        raise job.refuse("this has no effect without the term 'period' in the formula.", "periods")
    if job.targeting and not components:
        raise job.targeting.refuse("this has no effect without a term such as cr(pc1, df=4).")
    vessels = job.vessels
    if vessels and "vessel" not in factors and (vessels.blocks or vessels.others == "pool"):
        raise vessels.refuse("blocks and pooling need the term 'vessel' in the formula.")
    for part in formula.parts:
        if part.column in ("vessel", "period") and part.function not in ("", "C"):
            raise job.refuse(f"'{part.column}' is a factor, so write it alone.", "formula")


def _numbers(records: Records, name: str) -> np.ndarray:
    if name in ("year", "month"):
        return (records.years() if name == "year" else records.months()).astype(float)
    return records.numbers(name, negatives=True)


def _labels(records: Records, name: str) -> Factor:
    if name in ("year", "month"):
        return Factor.of_numbers(_numbers(records, name).astype(int))
    return records.factor(name)


def _filter(sieve: Sieve, name: str, rule: Keep) -> None:
    if listed := rule.values or rule.without:
        factor = _labels(sieve.records, name)
        codes = [factor.find(label) for label in listed]
        if None in codes:
            label = listed[codes.index(None)]
            hint = suggest(label, factor.levels[:500])
            raise rule.refuse(f"no record has {name} '{label}'. {hint}")
        sieve.drop_missing(factor, name)
        unwanted = np.isin(factor.codes, np.array(codes), invert=bool(rule.values))
    else:
        sieve.drop_missing(values := _numbers(sieve.records, name), name)
        unwanted = values < (-np.inf if rule.min is None else rule.min)
        unwanted |= values > (np.inf if rule.max is None else rule.max)
    sieve.drop(unwanted, f"{name} not kept", always_listed=True)


def _binned(values: np.ndarray, bins: CovariateBins) -> Factor:
    edges = bins.boundaries
    codes = np.searchsorted(edges[:-1], values, side="right") - 1
    names = [f"{low:.10g} to {high:.10g}" for low, high in itertools.pairwise(edges)]
    return Factor(np.where(values <= edges[-1], codes, -1), names)


def _covariate(
    job: CpueFile, sieve: Sieve, part: Part, years: np.ndarray, warnings: list[str]
) -> Covariate:
    records, name = sieve.records, part.column
    if part == YEAR:
        return Factor.of_numbers(years)
    if name == "period" and job.periods:
        calendar = Calendar.of(job.periods)
        period = calendar.place(records, sieve.kept)
        message = "this record is outside every period. Add a period, or choose with 'years'."
        records.refuse_where(sieve.kept & (period < 0), message)
        return Factor(period, calendar.names)
    plain = part.function == "" and name not in job.bins
    if (part.function == "C" and name not in job.bins) or (
        plain and (name in ALWAYS_FACTORS or not records.holds_numbers(name))
    ):
        sieve.drop_missing(factor := _labels(records, name), name)
        return factor
    sieve.drop_missing(values := _numbers(records, name), name)
    if part.function in ("", "C") and name in job.bins:
        factor = _binned(values, job.bins[name])
        sieve.drop(factor.codes < 0, f"{name} outside its bins", always_listed=True)
        return factor
    if part.function in ("log", "sqrt"):
        impossible = values <= 0 if part.function == "log" else values < 0
        message = f"{part} cannot be taken here. Correct it, or give keep.{name} a 'min'."
        records.refuse_where(sieve.kept & impossible, message)
    distinct = np.unique(values[sieve.kept])
    if plain and len(distinct) > 2 and not (distinct % 1).any():
        warnings.append(
            f"'{name}' holds only whole numbers, and was fitted as a straight line. "
            f"Write C({name}) if they are codes, or I({name}) if a line is meant."
        )
    return values
