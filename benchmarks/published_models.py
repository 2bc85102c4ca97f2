"""The published models' speed, and the library's start."""

import subprocess
from functools import partial

import numpy as np
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter
from statsmodels.tsa.vector_ar.var_model import VARProcess

import ausesg
from ausesg.generators.afns.model import MATURITIES
from ausesg.generators.calibration.document import resolve
from ausesg.pipeline.families.afns.likelihood import Likelihood, Observations, Parameters
from timing import PYTHON, faster, normals, race, within

MODELS = resolve(None).models


def likelihood(_):
    """Ours builds its matrices from the parameters. statsmodels is handed them ready."""
    model = MODELS["afns.interest_rate.independent"]
    paths = ausesg.get_afns_simulation(29, 1, seed=1)
    yields = np.hstack([frame.to_numpy() for frame in paths.values()])[:347]
    yields = yields + 9e-4 * normals(yields.shape)
    ours = Likelihood(Observations(MATURITIES, yields, yields[:, :0]), False, False)
    x = ours.pack(Parameters(model.decay, model.K, model.theta, model.Sigma, np.full(40, 9e-4)))
    step, rivals = model.real_world.month, []
    for settings in ("", "collapsed", "univariate", "collapsed univariate", "chandrasekhar"):
        theirs = KalmanFilter(40, 3, design=model.loadings, obs_cov=9e-4**2 * np.eye(40))
        theirs.bind(yields + model.adjustment)
        theirs["state_intercept"], theirs["transition"] = step.intercept, step.transition
        theirs["selection"], theirs["state_cov"] = np.eye(3), step.covariance
        speeds = model.K.diagonal()
        theirs.initialize_known(model.theta / speeds, model.Sigma**2 / (2 * speeds))
        for setting in settings.split():
            setattr(theirs, f"filter_{setting}", True)
        assert abs(theirs.loglike() - ours(x).sum()) < 0.1
        rivals.append(theirs.loglike)
    own, *others = race(lambda: ours(x).sum(), *rivals, rounds=10, calls=50)
    yield faster("One AFNS likelihood, 347 months x 40 yields", own, min(others), 15, "us")


def quarterly(_):
    model = MODELS["var"]
    theirs = VARProcess(model.coefficients, None, model.covariance)
    plain, var, anchored = race(
        lambda: theirs.simulate_var(
            steps=40, offset=np.tile(model.intercept, (40, 1)), nsimulations=100_000
        ),
        lambda: dict(ausesg.get_var_simulations(10, 100_000)),
        lambda: dict(ausesg.get_var_simulations(10, 100_000, model="anchored")),
    )
    yield faster("VAR, 100,000 paths x 40 quarters", var, plain, 3)
    yield faster("Anchored, 100,000 paths x 40 quarters", anchored, plain, 1)


def afns(_):
    def frames():
        scenarios = ausesg.get_afns_simulation(10, 10_000, model="interest_house_stock")
        return [frame.to_numpy() for frame in scenarios.values()]

    times = race(frames, lambda: (normals(5 * 120 * 10_000), np.full((42, 120, 10_000), 1.0)))
    yield within(
        "AFNS, 10,000 paths x 120 months, 42 frames; baseline draws and fills", *times, 1.5
    )


def equity(_):
    funds = list(MODELS["equity.academy"].funds.equity_funds)
    times = race(
        lambda: dict(ausesg.get_equity_simulation(100, 10_000, variables=funds)),
        lambda: normals(8 * 1200 * 10_000),
    )
    yield within("Four equity funds, 10,000 paths x 1,200 months; baseline draws", *times, 1.5)


def start(_):
    codes = "import ausesg; ausesg.get_afns_simulation().maturity_1qtrs", "import pandas"
    times = race(*(partial(subprocess.run, [PYTHON, "-c", code], check=True) for code in codes))
    yield within("Import and a first simulation; baseline imports pandas", *times, 2)
