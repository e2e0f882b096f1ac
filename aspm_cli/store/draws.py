"""The file `posterior.nc`, which ArviZ opens with `from_netcdf`."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from aspm_cli.store.run import Stored, damaged

DRAWS = "posterior.nc"
AXES = ("chain", "draw", "year")


def _variable(name: str) -> str:
    return name.replace("%", "%25").replace("/", "%2F")


def to_netcdf(
    draws: Mapping[str, np.ndarray],
    years: np.ndarray,
    statistics: Mapping[str, np.ndarray],
    attributes: Mapping[str, Any],
) -> bytes:
    """Arrays are [chain, draw], or [chain, draw, year]."""
    import h5netcdf

    content = io.BytesIO()
    with h5netcdf.File(content, "w") as file:
        for title, arrays in (("posterior", draws), ("sample_stats", statistics)):
            group = file.create_group(title)
            group.attrs.update(attributes)
            shape = max((each.shape for each in arrays.values()), key=len)
            group.dimensions = dict(zip(AXES, shape, strict=False))
            for axis, size in zip(AXES, shape, strict=False):
                labels = years if axis == "year" else np.arange(size)
                group.create_variable(axis, (axis,), data=labels)
            for name, each in arrays.items():
                is_flag = each.dtype == bool  # netCDF has none, so xarray marks small integers
                stored = each.astype(np.int8) if is_flag else each
                variable = group.create_variable(_variable(name), AXES[: each.ndim], data=stored)
                if is_flag:
                    variable.attrs["dtype"] = "bool"
    return content.getvalue()


def read_draws(stored: Stored, names: Sequence[str]) -> np.ndarray:
    """draws[chain, draw, name]. A chain that was interrupted ends in NaN."""
    import h5py

    try:
        with h5py.File(io.BytesIO(stored.read(DRAWS))) as file:
            return np.stack([file["posterior"][_variable(name)][...] for name in names], axis=-1)
    except (OSError, KeyError):
        raise damaged(stored.path / DRAWS, "does not hold the draws of this run") from None
