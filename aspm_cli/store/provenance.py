"""What made a result: versions, the command, the seed and the hashes of its inputs."""

import hashlib
import platform
import sys
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from aspm_cli.store.directory import PROVENANCE
from aspm_cli.store.formats import to_json
from aspm_cli.version import __version__

RUN_FORMAT = 1
LIBRARIES = ("numpy", "scipy", "numba", "pydantic", "nutpie", "arviz", "formulaic")


def provenance(
    kind: str, inputs: Mapping[str, bytes] | None = None, seed: int | None = None, **more: Any
) -> dict[str, bytes]:
    """The file `provenance.json`. `kind` is the command that the directory holds the results of."""
    loaded = {
        name: getattr(sys.modules[name], "__version__", None)
        for name in LIBRARIES
        if name in sys.modules
    }
    record = {
        "format": RUN_FORMAT,
        "kind": kind,
        "created": datetime.now(UTC).isoformat(),
        "command": [
            Path(sys.argv[0]).name,
            *(each.encode(errors="replace").decode() for each in sys.argv[1:]),
        ],
        "seed": seed,
        "versions": {"aspm": __version__, "python": platform.python_version(), **loaded},
        "platform": f"{sys.platform} {platform.machine()}",
        "sha256": {
            name: hashlib.sha256(content).hexdigest() for name, content in (inputs or {}).items()
        },
        **more,
    }
    return {PROVENANCE: to_json(record)}
