"""Layouts that could be misread without anyone noticing."""

from pathlib import Path

import openpyxl
import pytest

from tests.support import SC1A, aspm, refused, small_scenario

INDEX = "year,index,cv\n2001,3,0.2\n2002,2,0.2\n"


def observing(kind, content, **more):
    file = "table.csv" if isinstance(content, str) else content.name
    if isinstance(content, str):
        Path(file).write_text(content, "utf-8")
    observation = {"kind": kind, "file": file, "fleet": "f", **more}
    return small_scenario(top={"observations": {"o": observation}})


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("2003,11\u00b2,0.2\n", "is not a number"),
        ("2003*,1.9*,15%\n", "found '2003*'"),
        ("2003/04,1.9,0.2\n", "fishing year"),
        ("year,cv,index\n2003,0.2,2\n", "second header"),
    ],
)
def test_footnotes_and_second_headers_are_refused(rows, message):
    assert message in refused("check", observing("index", INDEX + rows))


def test_a_footnote_on_a_header_and_a_note_below_are_harmless():
    table = INDEX.replace("index", "Index\u00b9") + "1 From 20 vessels, all trawlers\n"
    assert "2 values" in aspm("check", observing("index", table)).out


@pytest.mark.parametrize("cell", ["#REF!", "=B2*2"])
def test_a_failed_or_uncalculated_formula_in_a_workbook_is_refused(cell):
    book = openpyxl.Workbook()
    for row in (["year", 1, 2, 3, "note"], [2001, 5, 8, 3, cell], [2002, 4, 9, 2]):
        book.active.append(row)
    book.save("ages.xlsx")
    scenario = observing("age_composition", Path("ages.xlsx"))
    aspm("check", scenario)
    book.active["C3"] = cell
    book.save("ages.xlsx")
    assert f"line 3: '{cell}' in column '2'" in refused("check", scenario)


@pytest.mark.parametrize("title", ["+gp", "Over 3", "4 and older", "*4"])
def test_a_last_class_that_cannot_be_read_is_not_dropped(title):
    table = f"year,1,2,3,{title}\n2001,5,8,3,9\n"
    assert f"headed '{title}'" in refused("check", observing("age_composition", table))


def test_a_marked_class_is_refused_however_its_numbers_are_written():
    table = "year,1,2,3,4*\n2001,.2,.3,.1,.4\n"
    assert "headed '4*'" in refused("check", observing("age_composition", table))


def test_other_numbers_beside_the_classes_are_noted():
    table = "year,1,2,3,rest\n2001,5,8,3,9\n"
    assert "'rest' were not read" in aspm("fit", observing("age_composition", table)).err
    total = observing("age_composition", table.replace("rest", "Total"))
    assert "not read" not in aspm("fit", total).err


def test_a_plus_group_must_be_in_the_last_class():
    table = "year,age,count\n2001,1,5\n2001,2,4\n2001,3+,9\n2002,3,4\n2002,4,2\n"
    assert "bins.last: 3" in refused("check", observing("age_composition", table))
    aspm("check", observing("age_composition", table, bins={"last": 3}))
    aspm("check", observing("age_composition", "year,1+,2+,3+\n2001,5,8,3\n"))


@pytest.mark.parametrize(
    ("table", "status"),
    [
        ("year,catch (kg live weight)\n2001,5\n", 2),
        ("year,catch\n,(kg)\n2001,5\n", 2),
        ("Landings (kg)\nyear,catch\n2001,5\n", 3),
        ("year,catch,unit\n2001,5,kg\n", 3),
        ("Landings (t)\nyear,catch (M. capensis)\n2001,5\n", 0),
    ],
)
def test_a_unit_is_seen_wherever_it_is_written(table, status):
    scenario = small_scenario()
    Path("catch.csv").write_text(table)
    assert ("kg" in aspm("check", scenario, "--strict", expect=status).err) == bool(status)


def test_faults_in_a_catch_table_and_in_others_come_together():
    scenario = observing("index", INDEX + "2003,x,0.2\n")
    Path("catch.csv").write_text("year,landed\n2001,5\n")
    message = refused("check", scenario)
    assert "catch.csv, line 1" in message and "table.csv, line 4" in message


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("observations:\n  cpue:\n    # weight: 2\n", "Write null to remove it"),
        ("set:\n  observations.cpue:\n", "Write null to remove it"),
        ("projection: {catches: [1,200, 1,500]}", "write 1,200 without"),
        ("projection: {catches: [1,000]}", "write 1,000 without"),
    ],
)
def test_slips_in_yaml_are_refused(text, message):
    Path("slip.yaml").write_text(f"extends: {SC1A}\n{text}")
    assert message in refused("check", "slip.yaml")


def test_a_list_needs_no_spaces_and_another_kind_of_file_is_named():
    aspm("check", SC1A, "--set", "projection.catches=[50,100,200]")
    assert "aspm grid" in refused("check", SC1A.with_name("grid.yaml"))
