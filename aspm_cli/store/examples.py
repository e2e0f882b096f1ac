"""Copies a bundled example, with its data, into a user's directory."""

import re
import shlex
from pathlib import Path

from aspm_cli.scenario.errors import InputError, Problem, suggest
from aspm_cli.store.directory import RUNS, write_files

STARTER = "starter"
_PACKAGE = Path(__file__).parent.parent
# A wheel carries `configs` and `data` inside the package; a checkout has them beside it.
_ROOT = _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent
_DATA_FOLDER = re.compile(r"\.\./\.\./data/([\w-]+)")
# The README of each example shows the command to try first: the first that names a YAML file.
_FIRST_COMMAND = re.compile(r"\baspm [\w-]+ [\w./-]+\.yaml[^\n`#]*")


def example_names() -> list[str]:
    return sorted(each.name for each in (_ROOT / "configs").iterdir() if each.is_dir())


def _is_data(path: Path) -> bool:
    return path.is_file() and path.suffix != ".pyc"


def write_example(name: str, folder: Path, force: bool = False) -> None:
    """Scenarios go at the top and data under data/."""
    if name not in example_names():
        raise InputError(Problem(f"there is no example '{name}'. {suggest(name, example_names())}"))
    source = _ROOT / "configs" / name
    files: dict[str, bytes] = {}
    for file in sorted(source.rglob("*")):
        if file.is_relative_to(source / RUNS):  # left by trying the example in a checkout
            continue
        text = file.read_text(encoding="utf-8") if file.is_file() else ""
        for data in _DATA_FOLDER.findall(text):
            tables = (each for each in (_ROOT / "data" / data).rglob("*") if _is_data(each))
            files |= {each.relative_to(_ROOT).as_posix(): each.read_bytes() for each in tables}
        if text:
            files[file.relative_to(source).as_posix()] = (
                _DATA_FOLDER.sub(r"data/\1", text).replace(f"configs/{name}/", "").encode()
            )
    if not force and (taken := [each for each in files if (folder / each).exists()]):
        message = (
            f"{taken[0]} is there already. Choose another directory, or add --force to replace it."
        )
        raise InputError(Problem(message, str(folder)))
    try:
        write_files(folder, files)
    except OSError as error:
        raise InputError(Problem(f"cannot write here: {error.strerror}.", str(folder))) from None


def first_commands(folder: Path) -> list[str]:
    """What to type to try the example that was written to `folder`."""
    first = _FIRST_COMMAND.findall((folder / "README.md").read_text(encoding="utf-8"))[0].strip()
    return [first] if folder == Path() else [f"cd {shlex.quote(str(folder))}", first]
