"""The tables in `fits/`: every datum beside its prediction."""

from collections import defaultdict

import numpy as np

from aspm_cli.autodiff.program import TreeProgram
from aspm_cli.model.index_likelihood import IndexFit
from aspm_cli.model.mean_sizes import MeanSizeFit
from aspm_cli.model.model import Model, ObservationFit
from aspm_cli.scenario.observations import AgeAtLength, LengthComposition, MeanSizeAtAge
from aspm_cli.scenario.tables.compositions import CompositionData
from aspm_cli.scenario.tables.tallies import FEMALE, MALE
from aspm_cli.store.formats import Row, rows_of


def evaluated_fits(model: Model, x: np.ndarray) -> dict[str, ObservationFit]:
    return TreeProgram(model.tape, model.fits)(x)


def fit_tables(model: Model, x: np.ndarray) -> dict[str, list[Row]]:
    """By the kind of data."""
    tables: dict[str, list[Row]] = defaultdict(list)
    by_stock = {name: (each.catches, each.taken, each.rates) for name, each in model.stocks.items()}
    for name, (given, taken, rates) in TreeProgram(model.tape, by_stock)(x).items():
        tables["catch"] += rows_of(
            stock=name,
            fleet=np.array(model.stocks[name].fleets, object)[:, None],
            year=model.loaded.data.years,
            observed=given.T,
            predicted=taken.T,
            residual=(given - taken).T,
            fishing_rate=rates.T,
        )
    for name, fit in evaluated_fits(model, x).items():
        spec = model.loaded.scenario.observations[name]
        if isinstance(fit, IndexFit):
            tables["index"] += rows_of(
                observation=name,
                year=fit.years,
                observed=fit.observed,
                predicted=fit.predicted,
                residual=fit.residual,
                log_sd=fit.log_sd,
            )
        elif isinstance(fit, MeanSizeFit):
            tables[spec.kind] += rows_of(
                observation=name,
                **datum_columns(spec, fit),
                observed=fit.observed,
                predicted=fit.predicted,
                residual=fit.residual,
                se=fit.se,
            )
        else:
            tables[spec.kind] += rows_of(
                observation=name,
                **class_columns(spec, fit.data),
                observed=fit.evidence.observed,
                predicted=fit.predicted,
                residual=fit.score.residuals,
                sample_size=fit.evidence.sizes,
            )
    return tables


def datum_columns(spec: object, fit: MeanSizeFit) -> dict[str, np.ndarray]:
    """The labels of each mean size."""
    columns = {"year": fit.years, "sex": fit.data.sexes}
    if isinstance(spec, MeanSizeAtAge):
        columns["age"] = fit.data.labels[fit.data.age_class].astype(int)
    return columns


def class_columns(spec: object, data: CompositionData) -> dict[str, np.ndarray]:
    """The labels of a composition's cells, ready to be broadcast against [sample, class]."""
    sex = np.repeat([FEMALE, MALE], len(data.labels)) if data.joint else data.sexes[:, None]
    labels = np.tile(data.labels, 1 + data.joint)
    columns = {"year": data.years[:, None], "sex": sex}
    if isinstance(spec, AgeAtLength):
        columns["length"] = data.lengths[:, None]
    return columns | (
        {"length": labels} if isinstance(spec, LengthComposition) else {"age": labels.astype(int)}
    )
