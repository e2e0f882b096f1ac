"""Writes the observations and their tables."""

from collections.abc import Callable
from typing import Any

from aspm_cli.prepare.ss3 import source as codes
from aspm_cli.prepare.ss3.control_file import Catchability
from aspm_cli.prepare.ss3.samples import Sample, Series, Sorter, counts_of, subseason_of
from aspm_cli.prepare.ss3.selectivity import Selectivities
from aspm_cli.prepare.ss3.source import SEXES, THOUSAND, Source, tidy
from aspm_cli.prepare.ss3.values import Shared, over_time, prior_of, weighted
from aspm_cli.store.formats import Row

# For each kind: its word in names, the component of its lambda, and its variance adjustment.
KINDS = {
    "index": ("index", codes.INDEX, 1),
    "mean_size": ("mean", codes.MEAN_SIZE, 3),
    "length_composition": ("lengths", codes.LENGTHS, 4),
    "age_composition": ("ages", codes.AGES, 5),
    "age_at_length": ("age_at_length", codes.AGES, 5),
    "mean_size_at_age": ("at_age", codes.SIZE_AT_AGE, 6),
}
LEAST_ERROR = LEAST_SAMPLE_SIZE = 0.001
# With an sd of ageing error below this, fewer than one fish in 1e22 is misread.
EXACT_READING_SD = 0.05
Described = tuple[dict[str, Any], list[Row]]


class Observations:
    def __init__(self, source: Source, sorter: Sorter, selectivities: Selectivities) -> None:
        self.source, self.data, self.series = source, source.data, sorter.series
        self.selectivities, self.refuse = selectivities, source.findings.unsupported
        self._catchabilities: dict[int, dict[str, Any]] = {}

    def write(self) -> dict[str, Any]:
        describers: dict[str, Callable[[Series, list[Sample]], Described]] = {
            "index": self._index,
            "mean_size": self._mean_size,
            "mean_size_at_age": self._size_at_age,
        }
        found: dict[str, Any] = {}
        for series in sorted(self.series, key=lambda each: each.fleet):
            word, component, _ = KINDS[series.kind]
            describe = describers.get(series.kind, self._composition)
            settings, rows = describe(series, self.series[series])
            if not rows:
                continue
            parts = [word, series.measures] if word == "mean" else [series.measures, word]
            name = stem = "_".join(filter(None, [self.data.fleets[series.fleet].name, *parts]))
            copies = 1
            while name.lower() in map(str.lower, found) or f"{name}.csv" in self.source.tables:
                copies += 1
                name = f"{stem}_{copies}"
            if all(row.get("sex") == "both" for row in rows):
                rows = [{key: row[key] for key in row if key != "sex"} for row in rows]
            self.source.tables[f"{name}.csv"] = rows
            weight = weighted(self.source.weight(component, series.fleet))
            found[name] = {"kind": series.kind, "file": f"{name}.csv", **self._sampling(series)}
            found[name] |= settings | weight
        return found

    def _sampling(self, series: Series) -> dict[str, Any]:
        found: dict[str, Any] = {"fleet": self.data.fleets[series.fleet].name}
        if series.fleet not in self.data.fisheries:
            found = {"selectivity": self.selectivities.of(series.fleet)}
        if series.month is not None:
            fraction, count = (series.month - 1) / 12, self.data.subseasons
            growth = subseason_of(series.month, count) / count
            found["timing"] = (
                fraction if growth == fraction else {"fraction": fraction, "growth": growth}
            )
        return found

    def _adjustment(self, series: Series, default: float) -> float:
        return self.source.control.adjustments.get((KINDS[series.kind][2], series.fleet), default)

    def _error(self, series: Series, given: float) -> float:
        error = given + self._adjustment(series, 0)
        return tidy(error) if error > 0 else LEAST_ERROR

    @property
    def _log_sd_term(self) -> dict[str, bool]:
        return {} if self.source.control.log_sd_terms else {"log_sd_term": False}

    def _index(self, series: Series, samples: list[Sample]) -> Described:
        setup = self.data.fleets[series.fleet].index_setup
        assert setup is not None
        if setup[1] not in (0, 1):
            self.refuse(setup.spot, f"index units {setup[1]:g}", "Use 0 or 1.")
        if setup[2] != 0:
            self.refuse(setup.spot, f"index error type {setup[2]:g}", "Use 0, the lognormal.")
        if (given := self.source.control.catchabilities.get(series.fleet)) is None:
            raise samples[0].row.spot.error(
                "this fleet has no Q setup in the control file. Add it."
            )
        if series.fleet not in self._catchabilities:
            self._catchabilities[series.fleet] = self._q(series.fleet, given, setup[1] == 0)
        settings = {"measures": "numbers"} if setup[1] == 0 else {}
        found: dict[str, Any] = settings | self._catchabilities[series.fleet] | self._log_sd_term
        if self.source.weights and setup[1] == 1 and series.fleet not in self.data.fisheries:
            name, table = (
                self.data.fleets[series.fleet].name,
                self.source.weights.table(series.fleet),
            )
            found["body_weight"] = self.source.table_by_age(f"{name}_weight", table)
        if given.extra_sd and (given.extra_sd.value or given.extra_sd.phase > 0):
            found |= {"extra_sd": given.extra_sd, "extra_adds_to": "sd"}
        for each in samples:
            if each.row[3] <= 0 and setup[2] == 0:
                raise each.row.spot.error("a lognormal index must be above 0. Correct it.")
        return found, [
            {
                "year": each.year,
                "index": tidy(each.row[3]),
                "log_sd": self._error(series, each.row[4]),
            }
            for each in samples
        ]

    def _q(self, fleet: int, given: Catchability, in_numbers: bool) -> dict[str, Any]:
        own = [
            samples
            for each, samples in self.series.items()
            if (each.kind, each.fleet) == ("index", fleet)
        ]
        if given.floats:
            if prior_of(self.source, given.log_q) or given.log_q.varies:
                self.refuse(
                    given.spot, "a floating Q with a prior or time variation", "Estimate it."
                )
            if given.raised and len(own) > 1:
                self.refuse(
                    given.spot, "a floating, bias-adjusted Q over several months", "Use one."
                )
            if len(own) == 1:
                return {"q": "profiled", **({"q_average": "raised"} if given.raised else {})}
            # Several observations cannot profile one q, but its estimate is the same number.
            log_q: Any = {"start": given.log_q.value}
        else:
            log_q = over_time(self.source, given.log_q, {one.year for each in own for one in each})
        return {"q": Shared({"exp": log_q, **({"over": THOUSAND} if in_numbers else {})})}

    def _check_weights(self, series: Series, samples: list[Sample]) -> None:
        if series.measures == "weight" and self.source.weights:
            self.refuse(samples[0].row.spot, "mean weights together with wtatage.ss")

    def _mean_size(self, series: Series, samples: list[Sample]) -> Described:
        self._check_weights(series, samples)
        settings = {"measures": series.measures, "degrees_of_freedom": self.data.freedom}
        return settings | self._log_sd_term, [
            {"year": each.year, "mean": tidy(each.row[5]), "cv": self._error(series, each.row[6])}
            for each in samples
        ]

    def _size_at_age(self, series: Series, samples: list[Sample]) -> Described:
        self._check_weights(series, samples)
        ages, names = self.data.age_bins, SEXES if self.data.sexes == 2 else ("both",)
        cells, rows = [(sex, int(age)) for sex in names for age in ages], []
        for each in samples:
            if self.data.sexes == 2 and each.row[3] == 0:
                self.refuse(each.row.spot, "unsexed mean size at age in a model with two sexes")
            means, sizes = each.row.values[7 : 7 + len(cells)], each.row.values[7 + len(cells) :]
            rows += [
                {"year": each.year, "sex": sex, "age": age, "mean": mean, "sample_size": tidy(size)}
                for (sex, age), mean, size in zip(cells, means, sizes, strict=True)
                if mean > 0 and size > 0
            ]
        settings = {
            "measures": series.measures,
            **self._reading(samples),
            **self._multiplier(series),
        }
        return settings | self._log_sd_term, rows

    def _multiplier(self, series: Series) -> dict[str, float]:
        # With a multiplier of 0, every sample has the least size.
        multiplier = max(self._adjustment(series, 1), 1e-12)
        return {} if multiplier == 1 else {"sample_size_multiplier": multiplier}

    def _reading(self, samples: list[Sample]) -> dict[str, Any]:
        """SS3 reads ages on a scale where a whole age a runs from a to a + 1."""
        ages = [int(each) for each in self.data.age_bins]
        even = ages == list(range(ages[0], ages[-1] + 1))
        found: dict[str, Any] = {
            "bins": {"first": ages[0], "last": ages[-1]} if even else {"starts": ages}
        }
        by_year = {each.year: each.ageing for each in samples}
        changes = len(set(by_year.values())) > 1
        rows: list[Row] = []
        for year in sorted(by_year) if changes else [samples[0].year]:
            means, sds = (each.values for each in self.data.ageing[by_year[year] - 1])
            for age, (mean, sd) in enumerate(zip(means, sds, strict=True)):
                centre = age if mean <= -1 else tidy(mean - 0.5)
                row = {"age": age, "mean": centre, "sd": max(sd, 1e-9)}
                rows.append({"year": year, **row} if changes else row)
        biased = any(row["mean"] != row["age"] for row in rows)
        if biased or any(row["sd"] > EXACT_READING_SD for row in rows):
            file = self.source.add_table("ageing_error", rows)
            keys = ["sd", "mean"] if biased else ["sd"]
            found["ageing_error"] = {key: {"file": file, "columns": {"value": key}} for key in keys}
        return found

    def _composition(self, series: Series, samples: list[Sample]) -> Described:
        of_lengths, conditional = (
            series.kind == "length_composition",
            series.kind == "age_at_length",
        )
        labels, size = (self.data.length_bins, 5) if of_lengths else (self.data.age_bins, 8)
        rows: list[Row] = [
            {
                "year": each.year,
                "sex": sex,
                **({"length": tidy(each.length)} if conditional else {}),
                "sample_size": tidy(each.row[size]),
                **{str(tidy(label)): tidy(n) for label, n in zip(labels, counts, strict=True)},
            }
            for each in samples
            for sex, counts in counts_of(each.row, size + 1, each.sex, self.data.sexes).items()
        ]
        found: dict[str, Any] = (
            {"bins": {"labels": "lower_edge"}} if of_lengths else self._reading(samples)
        )
        if conditional:
            found["lengths"] = {"labels": "lower_edge", "width": series.width, "from_stock": True}
        if set(SEXES) <= {row["sex"] for row in rows} and series.joint == conditional:
            found["sexes"] = "joint" if series.joint else "separate"
        found |= self._treatment(series) | self._multiplier(series)
        assert series.rules is not None
        least = max(series.rules.least_size, LEAST_SAMPLE_SIZE)
        if min(each.row[size] for each in samples) * self._adjustment(series, 1) < least:
            found["least_sample_size"] = least
        return found, rows

    def _treatment(self, series: Series) -> dict[str, Any]:
        rules = series.rules
        assert rules is not None
        likelihood: dict[str, Any] = {"form": "multinomial", "constant": "perfect_fit"}
        if rules.error in (1, 2):
            size = {"exp": self.source.control.dirichlet[rules.parameter - 1]}
            key = "theta" if rules.error == 1 else "concentration"
            likelihood = {"form": "dirichlet_multinomial", key: size}
        settings = {
            "unsexed_classes": rules.unsexed * series.joint,
            "last_classes": rules.last_classes,
            "constant": rules.constant,
        }
        compression = {key: value for key, value in settings.items() if value > 0}
        if rules.tails >= 0:
            compression["tails"] = rules.tails
        return {"likelihood": likelihood, **({"compression": compression} if compression else {})}
