"""Are the AFNS models fit to price with?"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import nan

import numpy as np

from ausesg.generators.afns.model import YIELD_FACTORS, AfnsModel
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.families.afns.martingale import assets
from ausesg.pipeline.settings.thresholds import Validation
from ausesg.pipeline.validation.check import Check, Evidence, Purpose, in_years
from ausesg.pipeline.validation.martingale import MARTINGALE_YEARS, martingale_checks

MONTHLY_YEARS = 10  # steps are exact, so the yearly ones vouch for the later horizons
SPAN = 5  # years, of the prices' own shocks
FEWEST_CHANGES = 24


def checks(model: AfnsModel, data: Data, settings: Validation) -> Iterator[Evidence]:
    yield from _own_shocks(model, data, settings)
    paths = settings.martingale_paths
    priced = [asset for years in MARTINGALE_YEARS for asset in assets(model, years)]
    yield from martingale_checks(model, priced, "year", paths, settings)
    near = [asset for asset in priced if asset.years <= MONTHLY_YEARS]
    yield from martingale_checks(model, near, "month", max(paths // 10, min(paths, 1000)), settings)


def reviewed(shared: Callable[[], Iterator[Check]]) -> Iterator[Check]:
    """Both measures have the same Sigma, so the size of real-world moves bears on pricing too."""
    for check in shared():
        bears = check.topic == "history" or "1-in-200" in check.check
        yield replace(check, purposes={*check.purposes, Purpose.PRICING}) if bears else check


def _own_shocks(model: AfnsModel, data: Data, settings: Validation) -> Iterator[Check]:
    """A price's spread without the short rate's help: the risk that an option is priced on."""
    history = data.prices.assign(stock_price=data.prices["stock_month_end"])
    for price, exposure in zip(model.prices, model.Sigma[YIELD_FACTORS:], strict=True):
        ours = np.linalg.norm(exposure) * SPAN**0.5
        changes = np.log(history[price.name]).diff(12 * SPAN)
        theirs = changes.std() if changes.count() >= FEWEST_CHANGES else nan
        about = "volatility of own shocks", price.name, in_years(SPAN), [Purpose.PRICING]
        ratio, limits = max(ours / theirs, theirs / ours), settings.five_years.volatility
        yield Check("history", *about, ratio, limits, ours, theirs, percent=True)
