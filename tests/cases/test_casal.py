"""Two real assessments, against the output of Casal2 and CASAL."""

import re

import pytest

import aspm_cli
from tests.gradients import assert_exact_jacobian
from tests.support import PEERS, model_of, rows, shared, write_table

KEYS = {"mu": "peak", "sigma_l": "left", "sigma_r": "right", "a50": "a50", "ato95": "ato95"}
CURVES = {
    "chatTANSel": "observations.chatTANbiomass",
    "chatTANsel": "observations.chatTANbiomass",
    "trwlFSel": "fleets.trawl",
    "lineFSel": "fleets.line",
    "chatFwestSel": "fleets.west",
    "chatFeastSel": "fleets.east",
}
COMPONENTS = {
    "ling": {
        "prior_B0": "unfished_biomass.prior",
        "prior_q": "q.prior",
        "prior_Y": "strengths.prior",
        "YCS_average_1": "mean_strength",
    },
    "hake": {
        "prior_on_initialization.B0": "unfished_biomass.prior",
        "prior_on_recruitment.YCS": "strengths.prior",
        "prior_on_selectivity[chatTANsel].all": r"chatTANbiomass.selectivity.*prior",
        "prior_on_q_cpue_east": "CPUE_east.q.prior",
        "prior_on_q_chatTANq": "chatTANbiomass.q.prior",
        "smoothYCS": "smooth_strengths",
    },
}
FILES = {"ling": PEERS / "casal2_ling.yaml", "hake": PEERS / "casal_hake.yaml"}


def our_name(stock, theirs):
    head, _, tail = theirs.partition(".")
    curve, _, sex = head.partition("_")
    if curve in CURVES:
        return (
            f"{CURVES[curve]}.selectivity.{KEYS[tail]}"
            + {"f": ".female", "m": ".male", "": ""}[sex]
        )
    named = {
        "B0": "unfished_biomass",
        "M": "natural_mortality",
        "Y": f"recruitment.strengths.{tail}",
    }
    return (
        f"stocks.{stock}.{named[head]}"
        if head in named
        else {"q.chatTANq": "observations.chatTANbiomass.q"}.get(theirs, theirs)
    )


@pytest.mark.parametrize(
    ("stock", "objective", "within", "b0", "share"),
    [("ling", 1782.72, 0.02, 133_196, 1e-3), ("hake", 630.638, 0.05, 79_176, 5e-3)],
)
def test_the_fit_from_the_native_starts_agrees(stock, objective, within, b0, share):
    shared(f"peers/casal2/{stock}_chatham_rise")
    summary = aspm_cli.fit(FILES[stock]).summary
    assert summary["status"] == "converged"
    assert summary["objective"] == pytest.approx(objective, abs=within)
    assert summary["stocks"][stock]["unfished_biomass"] == pytest.approx(b0, rel=share)
    model = model_of(FILES[stock])
    assert_exact_jacobian(model.objective, model.space.start + 0.013)


@pytest.mark.parametrize("stock", FILES)
def test_biomass_and_each_component_agree_at_the_reference_parameters(stock):
    reference = shared(f"peers/casal2/{stock}_chatham_rise/reference")
    theirs = rows(reference / "parameters.csv")
    write_table(
        "start.csv",
        name=[our_name(stock, row["parameter"]) for row in theirs],
        estimate=[row["value"] for row in theirs],
    )
    result = aspm_cli.fit(FILES[stock], start="start.csv", evaluate=True)
    biomass = [
        row["estimate"]
        for row in result.table("timeseries")
        if row["quantity"] == "spawning_biomass"
    ]
    assert biomass == pytest.approx(
        [row["ssb_t"] for row in rows(reference / "timeseries.csv")], rel=1e-4
    )

    terms, expected = (
        result.summary["likelihood"],
        {row["component"]: row["value"] for row in rows(reference / "objective.csv")},
    )
    if stock == "hake":  # CASAL's run added this penalty as a constant
        expected["total"] -= expected.pop("YCS_average_1")
    assert result.summary["objective"] == pytest.approx(expected.pop("total"), abs=0.01)
    for name, value in expected.items():
        pattern = COMPONENTS[stock].get(name, re.escape(name))
        assert sum(
            term for key, term in terms.items() if re.search(pattern + "$", key)
        ) == pytest.approx(value, abs=0.01), name
