"""The reference models, and edited copies of them."""

import shutil
from pathlib import Path

from tests.support import aspm, model_of, refused, rows, shared, terms_of

CASES = ("Simple", "Simple_CAAL_Pope", "selex_length_example")


def case(name):
    return shared(f"peers/ss3/{name}")


def expected(name, table):
    return rows(case(name) / "expected" / f"{table}.csv")


class Copy:
    """A case in the current directory. Its lines are found by their comments."""

    def __init__(self, name="Simple"):
        self.folder = Path("model")
        shutil.rmtree(self.folder, ignore_errors=True)
        self.folder.mkdir()
        for file in case(name).iterdir():
            if file.is_file():
                (self.folder / file.name).write_bytes(file.read_bytes())

    def _find(self, file, marker):
        (path,) = self.folder.glob(f"*{file}.ss")
        lines = path.read_text().split("\n")
        found = [i for i, line in enumerate(lines) if marker in line]
        live = [i for i in found if not lines[i].lstrip().startswith("#")]
        return path, lines, (live or found)[0]

    def line_of(self, file, marker):
        return self._find(file, marker)[2] + 1

    def set(self, file, marker, values, count=1):
        """Replace the values of the line with this marker, and drop the next `count - 1` lines."""
        path, lines, i = self._find(file, marker)
        lines[i : i + count] = [f"{values} # {marker}"]
        path.write_text("\n".join(lines))
        return self

    def add(self, file, marker, values):
        """Add lines after the one with this marker."""
        path, lines, i = self._find(file, marker)
        lines.insert(i + 1, values)
        path.write_text("\n".join(lines))
        return self

    def swap(self, file, old, new):
        path, _, _ = self._find(file, old.split("\n")[0])
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))
        return self

    def imported(self, *options):
        aspm("import", "ss3", self.folder, "--out", "imported", "--force", *options)
        return Path("imported/scenario.yaml")

    def model(self, *options):
        return model_of(self.imported(*options))

    def terms(self, *options):
        return terms_of(self.model(*options))

    def refusal(self, *options):
        return refused("import", "ss3", self.folder, "--out", "refused", *options)


def line(value, phase=-1, bounds=(-1100, 1100), prior="0 0 0", timing="0 0 0 0 0 0 0"):
    """A parameter line. A short one has `timing=""`."""
    return f"{bounds[0]} {bounds[1]} {value} {prior} {phase} {timing}"


def lines(*values):
    return "\n".join(map(line, values))
