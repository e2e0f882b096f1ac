"""What cannot be reproduced is refused by file and line, and nothing is written."""

import numpy as np
import pytest

from tests.ss3.models import Copy, line, lines
from tests.support import aspm, refused


@pytest.mark.parametrize(
    ("file", "marker", "values", "words"),
    [
        ("starter", "retro_yr", -2, "retrospective"),
        ("data", "spawn_month", 4, "spawning later"),
        ("data", "months/season", 6, "6 months"),
        ("data", "# SURVEY2", "3 33 0 0", "index units 33"),
        ("data", "# SURVEY2", "3 0 -1 0", "index error type -1"),
        ("data", "1986 7 2 55221.8", "1986 -7 2 55221.8 0.3", "super-periods"),
        ("data", "do tags", "1 1 0 1 5 1 1 1980 1 999 0 3 100", "tag data"),
        ("control", "N_platoons", "3 0.7 0.2 0.6 0.2", "3 platoons"),
        ("control", " 1 1 1 0", "1 7 1 0", "settlement"),
        ("control", "natM_type", "2 4", "natural mortality type = 2"),
        ("control", "Spawner-Recruitment; Options", 6, "stock-recruit function = 6"),
        ("control", "do_recdev", 3, "deviation option = 3"),
        ("control", "SR_autocorr", line(0.4), "SR_autocorr"),
        ("control", "SR_regime", line(0, 3), "SR_regime"),
        ("control", "F ballpark year", 1990, "ballpark"),
        ("control", "use 2D_AR1", 1, "2D-AR1"),
        ("control", "VonBert_K_Fem", line(0.15, timing="0 0 0 0 0 1 2"), "time-varying biology"),
        ("control", "Size_95%width_FISHERY", line(9, timing="0 0 0 0 0 1 2"), "generates"),
        ("control", "SR_sigmaR", line(0.6, 0), "a phase of 0"),
        ("control", "CV_young_Fem", line(-0.1), "must be above 0"),
        ("control", "#  SURVEY2", "3 2 2 0 0 0", "catchability link 2"),
    ],
)
def test_a_feature_is_named_with_its_line(file, marker, values, words):
    copy = Copy()
    number = copy.line_of(file, marker)
    message = copy.set(file, marker, values).refusal()
    assert any(
        f"{file}.ss, line {number}:" in each and words in each for each in message.splitlines()
    )


def test_every_feature_is_listed_at_once():
    copy = Copy().set("data", "Nareas", 2).set("starter", "retro_yr", -1)
    copy.set("data", "N_fleets_with_discard", "1 1 1 -2 1990 7 1 50 0.2 -9999 0 0 0 0")
    copy.add("control", "N_movement_definitions", "0")
    copy.swap("control", " 1 0 0 0 # 1 FISHERY", " 1 1 0 0")
    copy.add("control", "Size_95%width_FISHERY", lines(30, 2, 999, 0))
    copy.set("control", "F_Method:", "2 3 0.1 1 0", count=3)
    copy.swap("data", "1977 7 1 3 0 125", "1977 7 1 3 1 125")
    message = copy.refusal()
    for words in (
        "2 areas",
        "retrospective",
        "discard data",
        "retention",
        "F as parameters",
        "samples of discards",
    ):
        assert words in message


def test_spawning_at_age_0_is_refused_where_it_matters():
    copy = Copy().set("control", "First_Mature_Age", 0)
    copy.imported()
    assert "spawning at age 0" in copy.set("control", "Mat50%", line(20)).refusal()


def test_a_forecast_that_cannot_change_the_history_is_never_refused():
    copy = Copy().set("forecast", "Forecast base recruitment", 2).set("forecast", "Do_MSY: 1=", 4)
    copy.imported()
    Copy().set("forecast", "Control rule method", "nonsense").imported()
    copy = Copy().set("forecast", "Forecast base recruitment", 2)
    assert "forecast.ss, line" in copy.set("control", "last year of main", 1999).refusal()


def test_a_fishery_cannot_select_by_length_with_empirical_weights():
    copy = Copy().set("control", "0 means do not read", 1)
    heads = [f"-1971 1 {sex} 1 1 {fleet}" for sex in (1, 2) for fleet in range(-2, 4)]
    (copy.folder / "wtatage.ss").write_text("40 " + (" 1" * 41 + "\n").join([*heads, "-9999"]))
    assert "leaves out of its catch" in copy.refusal()


def test_missing_files_are_named():
    assert "not a folder" in refused("import", "ss3", "nowhere")
    assert "wtatage.ss" in Copy().set("control", "0 means do not read", 1).refusal()
    assert "starter.ss, line 9" in Copy().set("starter", "datfile", "other.dat").refusal()


def test_a_parameter_file_of_another_model_is_refused():
    copy = Copy().set("control", "first year of main", 1975)
    assert "do not match" in copy.refusal("--par")


def test_the_model_is_never_overwritten():
    copy = Copy()
    assert "holds the model" in refused(
        "import", "ss3", copy.folder, "--out", copy.folder, "--force"
    )


@pytest.mark.parametrize("file", ["starter", "data", "control", "forecast"])
def test_a_damaged_file_never_gives_a_traceback(file):
    copy, random = Copy(), np.random.default_rng(1)
    path = copy.folder / f"{file}.ss"
    original = [each.partition("#")[0].split() for each in path.read_text().splitlines()]
    original = [each for each in original if each]
    for _ in range(5):
        damaged = [list(each) for each in original]
        row = damaged[random.integers(len(damaged))]
        row[random.integers(min(len(row), 14))] = random.choice(["", "x", "0", "-1", "2", "999"])
        path.write_text("\n".join(map(" ".join, damaged)))
        ran = aspm("import", "ss3", copy.folder, "--out", "imported", "--force", expect=None)
        assert ran.status in (0, 2), ran.err
