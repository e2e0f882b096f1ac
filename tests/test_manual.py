import json
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest

from aspm_cli.scenario.document import read_yaml
from tests.support import CONFIGS, PEERS, ROOT

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *DOCS.rglob("*.md")]


def test_the_reference_pages_are_up_to_date():
    for name, text in runpy.run_path(str(DOCS / "reference/generate.py"))["pages"]().items():
        assert (DOCS / "reference" / name).read_text("utf-8") == text, (
            "run docs/reference/generate.py"
        )


def test_the_json_schema_accepts_our_scenarios_and_not_a_misspelling():
    validator = jsonschema.Draft7Validator(
        json.loads((DOCS / "reference/scenario.schema.json").read_text("utf-8"))
    )
    files = [read_yaml(each).plain() for each in (*CONFIGS.rglob("*.yaml"), *PEERS.glob("*.yaml"))]
    scenarios = [each for each in files if "stocks" in each]
    assert len(scenarios) > 40
    for scenario in scenarios:
        validator.validate(scenario)
    assert not validator.is_valid({"stocks": {"s": {"natural_mortalty": 0.2}}})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", file.read_text("utf-8").lower())
            assert anchor in {re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings}


@pytest.mark.slow
@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md", "docs/python.md"])
def test_the_commands_that_a_page_shows_work(page):
    """Installing is left to .ci/run."""
    for name in ("configs", "data"):
        Path(name).symlink_to(ROOT / name)
    blocks = re.findall(r"(?s)```(sh|python)\n(.*?)```", (ROOT / page).read_text("utf-8"))
    script = [
        f"python - <<'END'\n{text}END" if language == "python" else text
        for language, text in blocks
        if "pip install" not in text
    ]
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    assert script
    subprocess.run(["bash", "-ec", "\n".join(script)], check=True, env=os.environ | {"PATH": path})
