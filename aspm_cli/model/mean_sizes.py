"""Mean length or weight of the selected fish, overall or by the age that is read."""

from dataclasses import dataclass

import numpy as np

from aspm_cli.autodiff.tracer import Array
from aspm_cli.model.biology import Ogive
from aspm_cli.model.compositions import check_sexes, reading_chances
from aspm_cli.model.sampling import Sample
from aspm_cli.model.terms import DATA, Ledger
from aspm_cli.model.values import Values
from aspm_cli.scenario.observations import MeanSizeAtAge, MeanSizeKind
from aspm_cli.scenario.tables.mean_sizes import MeanSizeData
from aspm_cli.scenario.tables.tallies import BOTH, MALE

# These keep the mean and sd finite in an age class that has no fish. The first is added to the
# number of fish, to the sum of their sizes and to the sum of the squares.
LEAST_FISH, LEAST_SD = 1e-3, 1e-6
SLIP_OF_UNITS = 4


@dataclass(frozen=True)
class MeanSizeFit:
    """Arrays by datum. The residual is over the standard error."""

    data: MeanSizeData
    predicted: Array
    se: Array
    residual: Array

    @property
    def years(self) -> np.ndarray:
        return self.data.years

    @property
    def observed(self) -> np.ndarray:
        return self.data.means


def score_mean_sizes(
    spec: MeanSizeKind, samples: list[Sample], values: Values, ledger: Ledger
) -> MeanSizeFit:
    (sample,), data = samples, values.loaded.data.mean_sizes[spec.path]
    check_sexes(spec, sample, data.sexes)
    biology, ogive = sample.history.biology, sample.ogive
    biology.key(spec, sample.growth)
    sizes, both = biology.class_sizes(spec, spec.measures), data.sexes == BOTH
    year_of = np.unique(data.years, return_inverse=True)[1]
    reading = np.ones((len(biology.ages), 1))
    if isinstance(spec, MeanSizeAtAge):
        reading = reading_chances(spec, biology, data)

    def total(factor: Array) -> Array:
        """The sum of a factor by length over the fish of each datum."""
        by_length = factor if ogive.by_length is None else factor * ogive.by_length
        shares = biology.share(Ogive(ogive.by_age, by_length), sample.growth)
        by_class = (sample.numbers * shares) @ reading
        by_class = np.concatenate([by_class, np.sum(by_class, axis=1, keepdims=True)], axis=1)
        sex = np.where(both, -1, data.sexes == MALE)
        return by_class[year_of, sex, data.age_class] + LEAST_FISH

    fish = total(np.ones(sizes.shape))
    mean = total(sizes) / fish
    if isinstance(spec, MeanSizeAtAge):
        sd = np.sqrt(np.maximum(total(sizes**2) / fish - mean**2, LEAST_SD**4)) + LEAST_SD
        se = sd / np.sqrt(spec.sample_size_multiplier * data.precision)
    else:
        se = data.precision * data.means
    ledger.caution(
        np.abs(np.log(np.sum(mean) / data.means.sum())) - np.log(SLIP_OF_UNITS),
        f"{spec.path}: the means differ from those predicted by a factor of {SLIP_OF_UNITS} or "
        f"more. Check that the table is in the scenario's unit of {spec.measures}.",
    )
    z = (data.means - mean) / se
    freedom = getattr(spec, "degrees_of_freedom", None)
    terms = (freedom + 1) / 2 * np.log(1 + z**2 / freedom) if freedom else z**2 / 2
    if spec.log_sd_term:
        terms = terms + np.log(se)
    ledger.add(spec.path, DATA, np.sum(values.known_yearly(spec.weight, data.years) * terms))
    return MeanSizeFit(data, mean, se, z)
