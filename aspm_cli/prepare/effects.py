"""Tables of what each term of a fitted catch-rate model does."""

from collections.abc import Collection, Mapping

import numpy as np

from aspm_cli.prepare.design import Design
from aspm_cli.prepare.formula import Part, Term, name_of
from aspm_cli.prepare.logbook import Covariate
from aspm_cli.prepare.records import Factor
from aspm_cli.store.formats import Row, rows_of

POINTS_ON_A_CURVE = 60


def standard_errors(contrasts: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    return np.sqrt(np.maximum(((contrasts @ covariance) * contrasts).sum(axis=1), 0))


def effect_rows(
    design: Design,
    covariates: Mapping[Part, Covariate],
    coefficients: np.ndarray,
    covariance: np.ndarray,
    confounded: Collection[Term],
) -> list[Row]:
    """Log effects, against the term's mean over the records. A term that is confounded, or part of
    an interaction, has no effect of its own."""
    crossed = {part for term in design.columns if len(term) > 1 for part in term}
    rows = []
    for term, columns in list(design.columns.items())[1:]:
        if term[0] in crossed or term in confounded:
            continue
        values, own = covariates[term[0]], slice(columns.start, columns.stop)
        labels: dict[str, object]
        if isinstance(values, Factor):
            _, examples, counts = np.unique(values.codes, return_index=True, return_counts=True)
            labels = {"level": np.array(values.levels), "value": np.nan, "records": counts}
        else:
            distinct, examples = np.unique(values, return_index=True)
            even = np.linspace(distinct[0], distinct[-1], POINTS_ON_A_CURVE)
            examples = examples[np.unique(np.searchsorted(distinct, even))]
            labels = {"level": "", "value": values[examples], "records": np.nan}
        block = design.matrix[:, own]
        contrasts = block.tocsr()[examples].toarray() - np.asarray(block.mean(axis=0))
        rows += rows_of(
            term=name_of(term),
            **labels,
            log_effect=contrasts @ coefficients[own],
            se=standard_errors(contrasts, covariance[own, own]),
        )
    return rows
