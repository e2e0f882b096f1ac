from pathlib import Path

import pytest

import aspm_cli
from aspm_cli.scenario.load import load_scenario
from tests.support import DATA, SC1A, aspm, refused, rows, small_scenario

STOCK = "stocks.carpenter"


def over_sc1a(text, encoding="utf-8"):
    Path("mine.yaml").write_bytes(f"extends: {SC1A}\n{text}".encode(encoding))
    return Path("mine.yaml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("indent", ["  ", "\t"])
def test_encodings_tabs_and_exponents(encoding, indent):
    text = (
        f"name: Sébaste\r\nstocks:\r\n{indent}carpenter:\r\n{indent * 2}natural_mortality: "
        "25e-2\r\n"
    )
    loaded = load_scenario(over_sc1a(text, encoding))
    assert (loaded.name, loaded.parameters[f"{STOCK}.natural_mortality"].start) == ("Sébaste", 0.25)


@pytest.mark.parametrize("name", ["no", "1985"])
def test_words_that_yaml_treats_specially_can_be_names(name):
    file = small_scenario()
    file.write_text(file.read_text().replace("  s:", f"  {name}:") + f"name: {name}\n")
    summary = aspm_cli.fit(file).summary
    assert (summary["scenario"], list(summary["stocks"])) == (name, [name])


def test_a_windows_path():
    Path("my data").mkdir()
    Path("my data/c.csv").write_bytes((DATA / "carpenter/catch.csv").read_bytes())
    assert (
        "c.csv" in aspm("check", over_sc1a("fleets:\n  linefish:\n    catch: my data\\c.csv")).out
    )


def test_every_error_is_given_at_once_with_its_file_line_and_key():
    text = "stocks:\n  carpenter:\n    natural_mortalty: 0.2\n    ages: old\nunits: {biomass: lb}"
    lines = refused("fit", over_sc1a(text)).splitlines()
    for place in (
        f"line 4: {STOCK}.natural_mortalty",
        f"line 5: {STOCK}.ages",
        "line 6: units.biomass",
    ):
        assert any(f"mine.yaml, {place}" in line for line in lines)
    assert "Did you mean 'natural_mortality'?" in "".join(lines)


BOMB = "a: &a [x, x, x, x, x, x, x, x]\n" + "".join(
    f"{new}: &{new} [{', '.join([f'*{old}'] * 8)}]\n"
    for old, new in zip("abcdefghijk", "bcdefghijkl", strict=True)
)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("name: a\nname: b", "line 3: name: this key is given twice (first on line 2)"),
        (
            "units:\n  biomass: t\n\tweight: g",
            "line 4: this file is indented with both tabs and spaces",
        ),
        ("name: !!python/object/apply:os.getcwd []", "tags are not read"),
        ("name: " + "[" * 500 + "]" * 500, "limit"),
        (BOMB, "limit"),
    ],
    ids=["repeat", "tabs", "tag", "depth", "aliases"],
)
def test_faulty_yaml_is_refused(text, said):
    assert said in refused("fit", over_sc1a(text))


def test_a_cycle_of_extends_is_refused():
    Path("a.yaml").write_text("extends: b.yaml")
    Path("b.yaml").write_text("extends: a.yaml")
    said = refused("fit", "a.yaml")
    assert "a.yaml" in said and "b.yaml" in said


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (f"{STOCK}.unfished_biomass.start=100", "bounds"),
        (f"{STOCK}.recruitment.steepness=1.4", "steepness"),
        (f"{STOCK}.natural_mortality=-0.1", "natural_mortality"),
        (f"{STOCK}.spawning.averaging=joint", "no effect"),
        (f"{STOCK}.lengths={{first: 100, last: 600, width: 10, labels: centre}}", "no effect"),
        (f"{STOCK}.ages=1-100000000", "limit"),
        ("years=1-2000000000", "limit"),
        (f"{STOCK}.lengths={{first: 1, last: 600, width: 1e-6, labels: centre}}", "1 to 999"),
        ("format=2", "pgrade"),
    ],
)
def test_what_cannot_be_honoured_is_refused(change, said):
    assert said in refused("fit", SC1A, "--set", change)


def test_a_grid_beyond_the_limit_is_refused():
    values = ",".join(str(0.1 + i / 1000) for i in range(60))
    paths = ("natural_mortality", "growth.k", "growth.cv")
    options = [each for path in paths for each in ("--vary", f"{STOCK}.{path}={values}")]
    assert "limit" in refused("grid", SC1A, *options)


@pytest.mark.parametrize("name", ["=1+1", "@SUM(A1)", "../../outside"])
def test_a_name_becomes_neither_a_formula_nor_a_path(name, monkeypatch):
    Path("a/b").mkdir(parents=True)
    monkeypatch.chdir("a/b")
    file = small_scenario()
    file.write_text(file.read_text().replace("  s:", f"  '{name}':") + f"name: '{name}'\n")
    aspm("fit", file)
    assert [each.name for each in Path("../..").rglob("*") if "b" not in each.parts] == ["a"]
    (run,) = Path("runs").iterdir()
    assert rows(run / "timeseries.csv")[0]["stock"][0] not in "=+-@"
    assert aspm_cli.load_run(run).table("timeseries")[0]["stock"] == name
