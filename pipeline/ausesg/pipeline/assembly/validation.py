"""Every check of every model."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from functools import partial

import pandas as pd

from ausesg.basics.processes import in_processes
from ausesg.generators.afns.model import AfnsModel
from ausesg.generators.calibration.document import Calibration, usable_models
from ausesg.generators.core.model import Model
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.equity.model import EquityModel
from ausesg.generators.scenarios.randomness import BLOCK
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.families.afns import checks as afns
from ausesg.pipeline.families.economy.evidence import credit_checks, response_checks
from ausesg.pipeline.families.economy.evidence import pricing_checks as economy
from ausesg.pipeline.families.equity import checks as equity
from ausesg.pipeline.settings.thresholds import Validation
from ausesg.pipeline.validation.bands import band_checks
from ausesg.pipeline.validation.century import follow
from ausesg.pipeline.validation.check import Check, Evidence, Exhibit, tabulate_checks
from ausesg.pipeline.validation.drift import drift_checks
from ausesg.pipeline.validation.likeness import likeness_checks
from ausesg.pipeline.validation.links import link_checks
from ausesg.pipeline.validation.ranges import range_checks
from ausesg.pipeline.validation.record import record_checks
from ausesg.pipeline.validation.results import Validated
from ausesg.pipeline.validation.scores import Backtests
from ausesg.pipeline.validation.series import SHARES, line_up, offers

Part = Callable[[], Iterator[Evidence]]


def validate(
    calibration: Calibration, data: Data, backtests: Backtests, settings: Validation
) -> Validated:
    models = usable_models(calibration)
    jobs = [
        (key, part)
        for key, model in models.items()
        for part in _parts(calibration, model, data, settings)
    ]
    done = in_processes(_examine, [part for _, part in jobs])
    checks: dict[str, pd.DataFrame] = {}
    exhibits: dict[str, list[pd.DataFrame]] = {}
    for key in models:
        found = [item for job, own in zip(jobs, done, strict=True) if job[0] == key for item in own]
        found += record_checks(key, backtests, settings.track_record)
        checks[key] = tabulate_checks(item for item in found if isinstance(item, Check))
        for name, table in (item for item in found if isinstance(item, Exhibit)):
            exhibits.setdefault(name, []).append(table.assign(model=key))
    return Validated(
        pd.concat(checks, names=["model"]).reset_index(0).reset_index(drop=True),
        {name: pd.concat(tables, ignore_index=True) for name, tables in exhibits.items()},
        {key: list(offers(model, line_up(model, data))) for key, model in models.items()},
    )


def plausibility(
    model: Model, data: Data, views: Mapping[str, float], settings: Validation
) -> Iterator[Check]:
    """The checks of real-world paths, which go by the variables' names."""
    lineup = line_up(model, data)
    if any(series.quarterly is not None for series in lineup):
        # Funds are sums of what is followed, and only shares have bands.
        followed = [
            s for s in lineup if s.quarterly is not None or not s.is_index or s.role == SHARES
        ]
        tracks = follow(model, followed, settings.paths, settings.seed)
    else:  # as for foreign funds, there is only overflow to look for
        tracks = follow(model, lineup, BLOCK, settings.seed)
    yield from drift_checks(tracks, views, settings.drift)
    yield from range_checks(tracks, settings)
    yield from band_checks(tracks, settings.long_run)
    yield from link_checks(tracks, settings.links)
    yield from likeness_checks(model, lineup, settings)


def _parts(calibration: Calibration, model: Model, data: Data, settings: Validation) -> list[Part]:
    """The shared checks, then the family's own. Each part can have a core to itself."""
    shared = partial(
        plausibility, model, data, model.stated_views(calibration.provenance.settings), settings
    )
    match model:
        case EconomyModel():
            return [
                shared,
                partial(response_checks.checks, model, settings),
                partial(
                    credit_checks.checks, model, settings.credit, settings.paths, settings.seed
                ),
                partial(economy.checks, model, data, settings),
            ]
        case AfnsModel():
            return [partial(afns.reviewed, shared), partial(afns.checks, model, data, settings)]
        case EquityModel():
            return [shared, partial(equity.checks, model, data, settings)]
    return [shared]


def _examine(part: Part) -> list[Evidence]:
    with warnings.catch_warnings():  # paths that overflow, or stand still, fail a check
        warnings.simplefilter("ignore", RuntimeWarning)
        return list(part())
