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
from ausesg.pipeline.families.economy.evidence import credit_checks, move_checks, response_checks
from ausesg.pipeline.families.economy.evidence import pricing_checks as economy
from ausesg.pipeline.families.equity import checks as equity
from ausesg.pipeline.settings.thresholds import Validation
from ausesg.pipeline.validation.check import Check, Evidence, Exhibit, Validated, tabulate_checks
from ausesg.pipeline.validation.drift_and_ranges import drift_checks, range_checks
from ausesg.pipeline.validation.likeness import likeness_checks
from ausesg.pipeline.validation.links import link_checks
from ausesg.pipeline.validation.long_run import long_run_checks
from ausesg.pipeline.validation.scores import Backtests, record_checks
from ausesg.pipeline.validation.series import SHARES_ROLE, follow, line_up, offers

Job = Callable[[], Iterator[Evidence]]  # some of one model's checks, run in one process


def validate(
    calibration: Calibration, data: Data, backtests: Backtests, settings: Validation
) -> Validated:
    """Run the checks of every model that can be simulated."""
    models = usable_models(calibration)
    jobs = [
        (key, job)
        for key, model in models.items()
        for job in _jobs(calibration, model, data, settings)
    ]
    results = in_processes(_run, [job for _, job in jobs])

    checks: dict[str, list[Check]] = {key: [] for key in models}
    exhibits: dict[str, list[pd.DataFrame]] = {}
    for (key, _), evidence in zip(jobs, results, strict=True):
        for item in evidence:
            if isinstance(item, Exhibit):
                exhibits.setdefault(item.name, []).append(item.table.assign(model=key))
            else:
                checks[key].append(item)
    for key in models:
        checks[key] += record_checks(key, backtests, settings.track_record)

    check_tables = {key: tabulate_checks(checks[key]) for key in models}
    return Validated(
        checks=pd.concat(check_tables, names=["model"]).reset_index(0).reset_index(drop=True),
        exhibits={name: pd.concat(tables, ignore_index=True) for name, tables in exhibits.items()},
        offers={key: list(offers(model, line_up(model, data))) for key, model in models.items()},
    )


def plausibility(
    model: Model, data: Data, views: Mapping[str, float], settings: Validation
) -> Iterator[Check]:
    """Run the shared checks of real-world paths, which go by the variables' names."""
    lineup = line_up(model, data)
    if any(series.quarterly is not None for series in lineup):
        # An index with no history is a fund. Funds are sums of what is followed, and of them only
        # shares have bands.
        followed = [
            series
            for series in lineup
            if series.quarterly is not None or not series.is_index or series.role == SHARES_ROLE
        ]
        tracks = follow(model, followed, settings.paths, settings.seed)
    else:  # as for foreign funds, there is only overflow to look for
        tracks = follow(model, lineup, BLOCK, settings.seed)
    yield from drift_checks(tracks, views, settings.drift)
    yield from range_checks(tracks, settings)
    yield from long_run_checks(tracks, settings.long_run)
    yield from link_checks(tracks, settings.links)
    yield from likeness_checks(model, lineup, settings)


def _jobs(calibration: Calibration, model: Model, data: Data, settings: Validation) -> list[Job]:
    """Give the shared checks, and then those of the model's family."""
    views = model.stated_views(calibration.provenance.settings)
    shared = partial(plausibility, model, data, views, settings)
    match model:
        case EconomyModel():
            return [
                shared,
                partial(move_checks.checks, model, settings.moves, settings.paths, settings.seed),
                partial(response_checks.checks, model, settings),
                partial(
                    credit_checks.checks, model, settings.credit, settings.paths, settings.seed
                ),
                partial(economy.checks, model, data, settings),
            ]
        case AfnsModel():
            return [
                partial(afns.with_pricing_purpose, shared),
                partial(afns.checks, model, data, settings),
            ]
        case EquityModel():
            return [shared, partial(equity.checks, model, data, settings)]
    return [shared]


def _run(job: Job) -> list[Evidence]:
    with warnings.catch_warnings():  # paths that overflow, or stand still, fail a check
        warnings.simplefilter("ignore", RuntimeWarning)
        return list(job())
