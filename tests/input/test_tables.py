import re
from pathlib import Path

import openpyxl
import pytest

import aspm_cli
from tests.support import DATA, SC1A, aspm, refused, small_scenario, write_table

KEYS = {
    "catch": "fleets.linefish.catch",
    "cpue": "observations.cpue.file",
    "lengths": "observations.lengths.file",
}
CLEAN = {name: (DATA / f"carpenter/{name}.csv").read_text() for name in KEYS}


def saved(content):
    Path("table.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return "table.csv"


def objective(name, content, **more):
    changes = {KEYS[name]: saved(content)} | more
    return aspm_cli.fit(SC1A, changes, evaluate=True).summary["objective"]


def message(name, content):
    return refused("fit", SC1A, "--set", f"{KEYS[name]}={saved(content)}")


def by_line(change):
    return lambda text: "\n".join(change(*text.splitlines()))


FORMS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "Windows": lambda text: ("# Données à jour\n" + text).replace("\n", "\r\n").encode("cp1252"),
    "old Mac": lambda text: text.replace("\n", "\r"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "spaces": lambda text: text.replace(",", "   "),
    "quotes": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    "title and notes": lambda text: f"Table 3. Carpenter\n\n{text}\n,,\nSource: the survey\n",
    "capitals, reversed": by_line(lambda head, *body: [head.upper(), *body[::-1]]),
    "an extra column": by_line(
        lambda head, *body: [f"{head},remark", *(f"{row},ok" for row in body)]
    ),
    "comments": by_line(
        lambda head, *body: [head, "# checked", *(f"{row} # twice" for row in body)]
    ),
    "1985.0": lambda text: re.sub(r"\b(19|20)\d\d(?=,|\n)(?<!,\d{4})", r"\g<0>.0", text),
}


@pytest.mark.parametrize("name", KEYS)
@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_file_gives_what_the_clean_one_does(name, form):
    assert objective(name, FORMS[form](CLEAN[name])) == objective(name, CLEAN[name])


def test_compositions_can_be_long_or_wide_either_way_round():
    (_, *years), *body = cells = [line.split(",") for line in CLEAN["lengths"].splitlines()]
    turned = "\n".join(map(",".join, zip(*cells, strict=True))).replace("length", "year")
    long = "\n".join(
        f"{year},{row[0]},{n}" for row in body for year, n in zip(years, row[1:], strict=True)
    )
    labelled = (
        CLEAN["lengths"]
        .replace("\n100,", "\n100-,")
        .replace("\n680,", "\n680+,")
        .replace("\n110,", "\n1.10E+02,")
    )
    for text in (turned, "Year,Length (mm),Count\n" + long, labelled):
        assert objective("lengths", text) == pytest.approx(objective("lengths", CLEAN["lengths"]))


def test_a_workbook_needs_its_sheet_named_only_if_several_hold_tables():
    book = openpyxl.Workbook()
    book.active.append(["Notes on the data"])

    def add(title):
        sheet = book.create_sheet(title)
        sheet.append(["Year", "Catch (t)"])
        for line in CLEAN["catch"].splitlines()[1:]:
            sheet.append([float(each) for each in line.split(",")])
        book.save("book.xlsx")
        return Path("book.xlsx").read_bytes()

    clean = objective("catch", CLEAN["catch"])
    assert objective("catch", add("new")) == clean
    assert "'sheet'" in message("catch", add("old"))
    assert (
        objective("catch", Path("book.xlsx").read_bytes(), **{"fleets.linefish.catch.sheet": "old"})
        == clean
    )


def test_a_scenario_can_name_the_columns():
    theirs = CLEAN["cpue"].replace("year,index", "Année,Taux")
    assert "'columns'" in message("cpue", theirs)
    columns = {"observations.cpue.columns": {"year": "Année", "index": "Taux"}}
    assert objective("cpue", theirs, **columns) == objective("cpue", CLEAN["cpue"])


@pytest.mark.parametrize("name", ["catch", "cpue"])
def test_a_repeated_year_is_refused_with_both_lines(name):
    said = message(name, CLEAN[name] + CLEAN[name].splitlines()[2])
    assert "table.csv, line 28" in said and "line 3" in said


def with_cell(name, text):
    """The second cell of line 3 replaced."""
    lines = CLEAN[name].splitlines()
    lines[2] = re.sub(",[^,]*", "," + text, lines[2], count=1)
    return "\n".join(lines)


@pytest.mark.parametrize("marker", ["", "NA", "-", "-999"])
def test_a_missing_marker_is_the_datum_left_out_but_a_catch_cannot_be_missing(marker):
    without = re.sub(r"\n1986,.*", "", CLEAN["cpue"])
    assert objective("cpue", with_cell("cpue", marker)) == objective("cpue", without)
    assert "line 3: the catch of 1986 is missing" in message("catch", with_cell("catch", marker))
    marked, zeros = (
        re.sub(r"(?m)^(\d+),\d+", rf"\g<1>,{each}", CLEAN["lengths"]) for each in (marker, 0)
    )
    assert objective("lengths", marked) == objective("lengths", zeros)


@pytest.mark.parametrize("name", KEYS)
@pytest.mark.parametrize("text", ["-3", "about 5", "inf", "#DIV/0!"])
def test_what_is_no_amount_is_refused(name, text):
    assert f"table.csv, line 3: '{text}'" in message(name, with_cell(name, text))


def test_a_failed_formula_does_not_pass_for_a_comment():
    assert "line 3" in message("cpue", CLEAN["cpue"].replace("1986", "#REF!"))


def test_an_index_of_zero_is_refused_with_the_way_to_mark_it_missing():
    assert re.search("line 3.*NA", message("cpue", with_cell("cpue", "0")))


def test_a_mark_that_could_be_either_is_not_guessed():
    text = "year\tcatch\n" + "\n".join(f"{year}\t1,234" for year in range(1985, 2011))
    assert "'decimal: point' or 'decimal: comma'" in message("catch", text)
    thousands = objective("catch", text, **{"fleets.linefish.catch.decimal": "point"})
    assert thousands == objective("catch", text.replace(",", ""))


@pytest.mark.parametrize(
    ("unit", "found"),
    [
        ("kg", "in kg, but the scenario's units.biomass"),
        ("Lbs.", "in lb,"),
        ("'000 Tonnes", "in kt,"),
        ("x 1000 t", "in kt,"),
        ("thousands", "in thousands,"),
        ("million lb", "in millions of lb,"),
        ("numbers", "in fish, but fleets.linefish.catch_in"),
    ],
)
def test_a_unit_that_is_not_the_scenarios_is_refused(unit, found):
    assert found in message("catch", CLEAN["catch"].replace("catch", f"Catch ({unit})"))


@pytest.mark.parametrize("unit", ["metric tons", "'000 kg", "landed"])
def test_the_scenarios_unit_may_be_put_in_other_words(unit):
    headed = CLEAN["catch"].replace("catch", f"Catch ({unit})")
    assert objective("catch", headed) == objective("catch", CLEAN["catch"])


def test_a_catch_in_numbers_is_in_single_fish():
    scenario = small_scenario(fleet={"catch_in": "numbers"})
    clean = Path("catch.csv").read_text()
    for unit in ("t", "'000", "thousands of fish"):
        Path("catch.csv").write_text(clean.replace("catch", f"Catch ({unit})"))
        assert "is read as fish" in refused("check", scenario)
    Path("catch.csv").write_text(clean.replace("catch", "Catch (number of fish)"))
    assert "380 fish in all" in aspm("check", scenario).out


def test_mean_lengths_in_another_unit_get_a_warning():
    means = {"kind": "mean_size", "measures": "length", "file": "means.csv", "fleet": "f"}
    scenario = small_scenario(
        top={"observations": {"means": means}}, lengths={"first": 10, "last": 90}
    )
    for mean, warned in ((48, False), (480, True)):
        write_table("means.csv", year=[2002, 2004], mean=mean, cv=0.1)
        assert ("unit of length" in aspm("fit", scenario).err) == warned


def test_cv_and_log_sd_are_different_columns():
    convert = {"observations.cpue.cv_as_log_sd": None}
    as_sd = objective("cpue", CLEAN["cpue"].replace("cv", "log_sd"), **convert)
    assert as_sd == objective("cpue", CLEAN["cpue"]) != objective("cpue", CLEAN["cpue"], **convert)


def test_check_says_what_was_pooled_and_skipped():
    out = aspm("check", SC1A).out
    assert "2001-2004 skipped" in out and "above 480, and were pooled" in out


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        ("stocks.carpenter.growth.linf=61.9", "cannot reach"),
        ("stocks.carpenter.growth.linf=6190", "far short of the growth curve"),
        ("units.weight=kg", "implausible body weight"),
        ("observations.cpue.file=table.csv", "percent"),
    ],
)
def test_a_likely_slip_of_units_is_warned_of(change, warning):
    saved(CLEAN["cpue"].replace(",0.0", ","))
    assert warning in aspm("check", SC1A, "--set", change).err
