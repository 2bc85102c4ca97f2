"""Optional sources, sparse curves, total returns and the bond check, on the synthetic sample."""

import shutil

import numpy as np
import pandas as pd
import pytest

from ausesg import InputError
from ausesg.generators.core.model import Plan
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.data.checks import Checked, par_yields
from ausesg.pipeline.families.fits import Fits
from helpers import edit_yaml, load, run_stages

pytestmark = pytest.mark.slow

CURVE = {"file": "synthetic_f17.csv", "series": "FZCY{hundredths}D"}
RATES = {
    "series.zcp3m_yield.sources": [CURVE | {"series": "FZCY25D"}],
    "series.bond_yield": {
        "label": "Bonds",
        "unit": "percent",
        "sources": [CURVE | {"series": "FZCY1000D"}],
    },
    "series.zcp10y_spread.difference": ["bond_yield", "zcp3m_yield"],
}


@pytest.fixture
def edited(sample, tmp_path):
    def run(edits, *stages):
        folder = shutil.copytree(sample, tmp_path / "copy", dirs_exist_ok=True)
        edit_yaml(folder / "raw_data/sample.yaml", edits)
        return run_stages(folder, "ingest", "panel", *stages)

    return run


def test_a_curve_of_bills_and_four_bonds(edited, data):
    sources = [CURVE | {"series": "FZCY25D", "maturities": [0.25]}, CURVE]
    folder = edited(
        {"curve.sources": sources, "curve.maturities": [2, 3, 5, 10]}, "economy", "afns"
    )
    pd.testing.assert_frame_equal(load(folder, Data).curve, data.curve[[0.25, 2, 3, 5, 10]])
    fits = load(folder, Fits, "afns/fits").fits
    assert fits["afns.interest_rate.independent"].model.decay == pytest.approx(0.7, abs=0.07)
    start = load(folder, Fits, "economy/fits").fits["economy"].model.process(Plan(1, "year")).start
    assert start["maturity_12qtrs"] == pytest.approx(data.month_ends["maturity_12qtrs"].iloc[-1])


@pytest.mark.parametrize(
    ("edits", "reason"),
    [({"curve": ...}, "has no curve"), ({"curve.maturities": [2, 5]}, "four maturities or more")],
)
def test_without_enough_curve_afns_is_skipped_and_the_economy_starts_on_the_short_rate(
    edited, data, edits, reason
):
    folder = edited(RATES | edits, "checks", "economy", "afns")
    skipped = load(folder, Fits, "afns/fits").skipped
    assert [reason in why for why in skipped.values()] == [True] * 4
    start = load(folder, Fits, "economy/fits").fits["economy"].model.process(Plan(1, "year")).start
    assert start["maturity_1qtrs"] == pytest.approx(data.month_ends["zcp3m_yield"].iloc[-1])


def test_a_stand_in_is_read_only_while_the_real_source_is_missing(edited, data):
    real = {"file": "synthetic_asx200.csv", "series": "Close", "optional": True}
    other = {"file": "synthetic_f11.csv", "series": "FXRTWI", "stand_in": "Another index"}
    aligned = load(edited({"series.ASX200.sources": [real, other]}), Data)
    assert (
        aligned.quarterly["ASX200"].equals(data.quarterly["ASX200"]),
        aligned.dataset.series["ASX200"].stands_in_for,
    ) == (True, None)
    absent = real | {"file": "absent.csv"}
    aligned = load(edited({"series.ASX200.sources": [absent, other]}), Data)
    np.testing.assert_array_equal(aligned.quarterly["ASX200"], data.quarterly["AUD"])
    assert aligned.dataset.series["ASX200"].label == "Another index"
    with pytest.raises(InputError, match=r"missing: .*absent.csv.*gone.csv"):
        edited({"series.ASX200.sources": [absent, other | {"file": "gone.csv"}]})


def test_a_total_return_reinvests_its_dividends_and_goes_with_its_optional_file(
    edited, data, tmp_path
):
    closes = data.month_ends["AUD"].dropna()
    (0.06 * closes).rename("D").to_csv(tmp_path / "dividends.csv", index_label="Date")
    source = {"file": str(tmp_path / "dividends.csv"), "series": "D", "optional": True}
    edits = {
        "series.paid": {"label": "Paid", "unit": "index", "sources": [source]},
        "series.total": {"label": "Total", "unit": "index", "total_return": ["AUD", "paid"]},
    }
    total = load(edited(edits), Data).month_ends["total"]
    np.testing.assert_allclose((total / total.shift())[1:], (1.005 * closes / closes.shift())[1:])
    (tmp_path / "dividends.csv").unlink()
    assert not {"paid", "total"} & set(load(edited(edits), Data).dataset.series)


def test_par_yields_and_the_bond_check(edited):
    flat = pd.DataFrame([[0.05, 0.05]], columns=[1.0, 10.0])
    assert par_yields(flat, 7)[0] == pytest.approx(2 * np.expm1(0.025))
    for column, status in (("FZCY200D", "pass"), ("FZCY1000D", "warn")):
        bonds = RATES["series.bond_yield"] | {
            "sources": [CURVE | {"series": column}],
            "bond_maturity": 2,
        }
        findings = load(edited({"series.bonds": bonds}, "checks"), Checked).findings
        assert list(findings.query("check == 'bond yields'")["status"]) == [status]
