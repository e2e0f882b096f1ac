from pathlib import Path

import formulaic
import pytest

from tests.prepare.support import cpue_file, cpue_refused, run, tows
from tests.support import refused, write_table

BLOCKS = ["2001-2005", "2006-2010"]


@pytest.mark.parametrize(
    "term",
    [
        "open('made', 'w')",
        "{open('made', 'w')}",
        "`vessel`",
        "I(open(chr(109), chr(119)))",
        "np.log(depth)",
        "log(depth).real",
        "depth.T",
        "exec(vessel)",
        "C(vessel, print(1))",
        "C(vessel, contr.sum)",
        "bs(depth, df=print(1))",
        "bs(depth, df=4, _state=1)",
        "bs(depth, df=99999999)",
        "bs(*depth)",
        "log(x:=depth)",
        "(lambda: 1)()",
        "[x for x in depth]",
        "log(x for x in depth)",
        "depth ** 9",
        "depth - 1",
        "0",
        "(" * 500 + "depth" + ")" * 500,
    ],
    ids=lambda term: term[:30],
)
def test_nothing_outside_the_grammar_reaches_formulaic(term, monkeypatch):
    monkeypatch.delattr(formulaic, "Formula")
    assert "formula" in cpue_refused(tows(50), f"log(catch) ~ year + {term}")


def test_formulaic_sees_none_of_the_users_names(monkeypatch):
    seen, real = [], formulaic.Formula
    monkeypatch.setattr(formulaic, "Formula", lambda x, **more: seen.append(x) or real(x, **more))
    columns = tows(300)
    run("cpue", cpue_file(columns | {"exit": columns["depth"]}, "log(catch) ~ year + bs(exit, 4)"))
    assert seen == ["x0 + bs(x1, df=4)"]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("catch ~ year", "must be log(CATCH)"),
        ("log(catch + 1) ~ year", "must be log(CATCH)"),
        ("log(catch)", "expected one ~"),
        ("log(catch) ~ vessel", "effect of 'year'"),
        ("log(catch) ~ year * light", "no single effect"),
        ("log(catch) ~ year + log(catch)", "is the response"),
        ("log(catch) ~ year + vesel", "Did you mean 'vessel'?"),
        ("log(catch) ~ year + log(latitude)", "line 2: log(latitude) cannot be taken"),
        ("log(catch) ~ year + bs(depth, df=2)", "Change its 'df'"),
        ("log(catch) ~ year + cr(month, df=20)", "too few"),
        ("log(catch) ~ year + cc(month, df=4)", "same point of the cycle"),
        ("log(catch) ~ year + bs(light, df=4)", "is not a number"),
        ("log(catch) ~ year + C(latitude)", "confounded"),
        ("log(catch) ~ year + C(latitude):C(depth)", "over the limit"),
    ],
)
def test_a_bad_formula_is_explained(formula, expected):
    assert expected in cpue_refused(tows(300), formula)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"bins": {"depth": [1, 2, 3]}}, "no term 'depth'"),
        ({"bins": {"depth": {"min": 0, "max": 10, "width": 3}}}, "whole widths"),
        ({"periods": {"a": "2001-01-01"}}, "no effect without the term 'period'"),
        ({"periods": {"a": "01/02/2001"}}, "ambiguous"),
        ({"targeting": {"species": ["catch", "depth"]}}, "no effect"),
        ({"years": "1990-1995"}, "no record is left"),
        ({"years": 2003}, "needs two years"),
        ({"keep": {"light": ["nigth"]}}, "Did you mean 'night'?"),
        ({"vessels": {"links": 2}}, "no effect without 'blocks'"),
        ({"vessels": {"blocks": ["2001-2004", "2006-2010"]}}, "no block holds 2005"),
        ({"vessels": {"blocks": BLOCKS, "links": {2007: ["V1"]}}}, "no later block starts in 2007"),
        ({"vessels": {"blocks": BLOCKS, "links": {2006: ["W9"]}}}, "no vessel 'W9'"),
        ({"vessels": {"blocks": BLOCKS, "links": 50}}, "Use fewer"),
        ({"records": {"file": "tows.csv", "columns": {"month": "depth"}}}, "is not used"),
        ({"records": "absent.csv"}, "there is no file"),
        ({"vesels": {}}, "Did you mean 'vessels'?"),
    ],
)
def test_bad_settings_are_explained(keys, expected):
    assert expected in cpue_refused(tows(300), **keys)


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("2003-02-30,V1,day,300,-40,2,10", "not a day of the calendar"),
        ("37655,V1,day,300,-40,2,10", "expected a date"),
        (",V1,day,300,-40,2,10", "expected a date"),
        ("2003-02-03,V1,day,3OO,-40,2,10", "is not a number"),
        ("2003-02-03,V1,day,300,-40,2,-10", "is negative"),
        ("2003-02-03,V1,day,300,-40,2,5,10", "cells"),
    ],
)
def test_a_bad_record_is_refused_with_its_line(row, expected):
    file = cpue_file(tows(100), "log(catch / hours) ~ year + depth")
    Path("tows.csv").write_text(Path("tows.csv").read_text() + row + "\n")
    message = refused("cpue", file)
    assert "tows.csv, line 102" in message
    assert expected in message


def test_multipliers_of_several_fleets_must_be_chosen_between():
    write_table("m.csv", fleet=["a", "b"], start="2001-01-01", end="", multiplier=[1.1, 1.2])
    assert "'where'" in cpue_refused(tows(100), discards="m.csv")


def test_records_by_year_cannot_be_placed_in_part_of_a_year():
    write_table("m.csv", start=["2001-06-01"], end="", multiplier=1.1)
    columns = {"year": [2001, 2001, 2002, 2002], "catch": [1, 2, 3, 4]}
    message = cpue_refused(columns, "log(catch) ~ year", discards="m.csv")
    assert "Give the table a 'date'" in message


def test_a_model_that_fits_exactly_has_no_errors_to_give():
    assert "exactly" in cpue_refused({"year": [2001, 2002], "catch": [1, 2]}, "log(catch) ~ year")
