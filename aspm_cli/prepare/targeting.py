"""Principal components of each record's species composition, which show what was targeted."""

import numpy as np

from aspm_cli.prepare.cpue_file import Targeting
from aspm_cli.store.formats import Row

POWERS = {"fourth_root": 0.25, "square_root": 0.5, "none": 1.0}
NO_VARIANCE = 1e-10


def principal_components(
    spec: Targeting, catches: np.ndarray, count: int
) -> tuple[np.ndarray, list[Row]]:
    """scores[record, component] from catches[record, species], and a table of loadings."""
    shares = (catches / catches.sum(axis=1, keepdims=True)) ** POWERS[spec.transform]
    shares -= shares.mean(axis=0)
    variances, loadings = np.linalg.eigh(shares.T @ shares / len(shares))
    variances, loadings = variances[::-1], loadings[:, ::-1]
    # Every component together would give back the share of the species itself.
    most = min(len(spec.species) - 1, int((variances > NO_VARIANCE).sum()))
    if count > most:
        raise spec.refuse(
            f"the formula uses pc{count}, but these species give {most} components. Use fewer.",
            "species",
        )
    # The sign of a component is arbitrary, so its largest loading is made positive.
    loadings = loadings * np.sign(loadings[np.abs(loadings).argmax(axis=0), range(len(loadings))])
    rows = [
        {
            "component": f"pc{j + 1}",
            "share_of_variance": float(variances[j] / variances.sum()),
            "species": name,
            "loading": float(loadings[i, j]),
        }
        for j in range(most)
        for i, name in enumerate(spec.species)
    ]
    return shares @ loadings[:, :count], rows
