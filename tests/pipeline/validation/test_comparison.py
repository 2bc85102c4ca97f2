"""What `ausesg diff` says of two calibrations' data."""

from ausesg.generators.calibration.document import resolve
from ausesg.pipeline.validation.comparison import data_changes


def test_a_derived_series_is_described_and_not_called_absent():
    changes = data_changes(resolve("paper"), resolve("latest")).set_index("data")
    assert changes.loc["rental_yield", "old"].startswith("nsw_rental_yield.csv")
    assert changes.loc["rental_yield", "new"].startswith("the ratio of rents and ")
