import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from aspm_cli.autodiff.jit import cache_directory
from tests.support import ROOT, SC1A


def test_a_change_to_any_kernel_source_gives_a_new_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("ASPM_CACHE_DIR", str(tmp_path / "cache"))
    sources = Path(shutil.copytree(ROOT / "aspm_cli/model/kernel", "kernel"))
    before = cache_directory(sources)
    assert before.parent == tmp_path / "cache"
    assert cache_directory(sources) == before
    with (sources / "pope.py").open("a") as file:
        file.write("# changed\n")
    assert cache_directory(sources) != before


def test_a_cache_that_cannot_be_made_gives_way_to_the_next(monkeypatch, tmp_path):
    Path("file").touch()
    monkeypatch.setenv("ASPM_CACHE_DIR", "file/cache")
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    assert cache_directory(ROOT / "aspm_cli/autodiff").parent == tmp_path / "home" / "aspm"


@pytest.mark.slow
def test_only_the_first_run_compiles_and_it_writes_nothing_in_the_installation(tmp_path):
    ignore = shutil.ignore_patterns("__pycache__")
    package = Path(shutil.copytree(ROOT / "aspm_cli", tmp_path / "site/aspm_cli", ignore=ignore))
    installed = set(package.rglob("*"))
    for path in [*installed, package]:
        path.chmod(0o555)
    environment = os.environ | {
        "PYTHONPATH": str(package.parent),
        "PYTHONDONTWRITEBYTECODE": "1",
        "ASPM_CACHE_DIR": str(tmp_path / "cache"),
    }

    def says_compiling(scenario):
        command = [sys.executable, "-m", "aspm_cli", "fit", scenario]
        return (
            "Compiling"
            in subprocess.run(
                command, env=environment, capture_output=True, text=True, check=True
            ).stderr
        )

    assert says_compiling(SC1A)
    assert not says_compiling(ROOT / "configs/ling/east_m023.yaml")
    assert set(package.rglob("*")) == installed
