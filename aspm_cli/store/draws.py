"""The file `posterior.nc`, which ArviZ opens with `from_netcdf`."""

import io
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from aspm_cli.store.run import Stored, damaged

DRAWS = "posterior.nc"


def _variable(name: str) -> str:
    return name.replace("%", "%25").replace("/", "%2F")


def to_netcdf(
    draws: Mapping[str, np.ndarray],
    years: np.ndarray,
    statistics: Mapping[str, np.ndarray],
    attributes: Mapping[str, Any],
) -> bytes:
    """Arrays are [chain, draw], or [chain, draw, year]."""
    import xarray

    def group(arrays: Mapping[str, np.ndarray]) -> Any:
        variables = {
            _variable(name): (("chain", "draw", "year")[: each.ndim], each)
            for name, each in arrays.items()
        }
        data = xarray.Dataset(variables, attrs=dict(attributes))
        labels = {
            name: years if name == "year" else np.arange(size) for name, size in data.sizes.items()
        }
        return data.assign_coords(labels)

    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / DRAWS
        group(draws).to_netcdf(file, group="posterior", engine="h5netcdf")
        group(statistics).to_netcdf(file, "a", group="sample_stats", engine="h5netcdf")
        return file.read_bytes()


def read_draws(stored: Stored, names: Sequence[str]) -> np.ndarray:
    """draws[chain, draw, name]. A chain that was interrupted ends in NaN."""
    import h5py

    try:
        with h5py.File(io.BytesIO(stored.read(DRAWS))) as file:
            return np.stack([file["posterior"][_variable(name)][...] for name in names], axis=-1)
    except (OSError, KeyError):
        raise damaged(stored.path / DRAWS, "does not hold the draws of this run") from None
