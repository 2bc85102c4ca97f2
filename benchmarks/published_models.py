"""The published models' speed, and the library's start."""

import subprocess
from functools import partial

import numpy as np
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter
from statsmodels.tsa.vector_ar.var_model import VARProcess

import ausesg
from ausesg.generators.afns.model import AFNS_MATURITY_YEARS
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
    ours = Likelihood(Observations(AFNS_MATURITY_YEARS, yields, yields[:, :0]), False, False)
    parameters = Parameters(model.decay, model.K, model.theta, model.Sigma, np.full(40, 9e-4))
    packed = ours.pack(parameters)
    rivals = []
    for methods in ("", "collapsed", "univariate", "collapsed univariate", "chandrasekhar"):
        theirs = statsmodels_filter(model, yields, methods.split())
        assert abs(theirs.loglike() - ours(packed).sum()) < 0.1
        rivals.append(theirs.loglike)
    our_seconds, *their_seconds = race(lambda: ours(packed).sum(), *rivals, rounds=10, calls=50)
    work = "One AFNS likelihood, 347 months x 40 yields"
    yield faster(work, our_seconds, min(their_seconds), times=15, unit="us")


def statsmodels_filter(model, yields, methods):
    """The AFNS model as statsmodels' Kalman filter, with these of its methods switched on."""
    step = model.real_world.month
    kalman = KalmanFilter(40, 3, design=model.loadings, obs_cov=9e-4**2 * np.eye(40))
    kalman.bind(yields + model.adjustment)
    kalman["state_intercept"] = step.intercept
    kalman["transition"] = step.transition
    kalman["selection"] = np.eye(3)
    kalman["state_cov"] = step.covariance
    speeds = model.K.diagonal()
    kalman.initialize_known(model.theta / speeds, model.Sigma**2 / (2 * speeds))
    for method in methods:
        setattr(kalman, f"filter_{method}", True)
    return kalman


def quarterly(_):
    model = MODELS["var"]
    theirs = VARProcess(model.coefficients, None, model.covariance)
    statsmodels, var, anchored = race(
        lambda: theirs.simulate_var(
            steps=40, offset=np.tile(model.intercept, (40, 1)), nsimulations=100_000
        ),
        lambda: dict(ausesg.get_var_simulations(10, 100_000)),
        lambda: dict(ausesg.get_var_simulations(10, 100_000, model="anchored")),
    )
    yield faster("VAR, 100,000 paths x 40 quarters", var, statsmodels, times=3)
    yield faster("Anchored, 100,000 paths x 40 quarters", anchored, statsmodels, times=1)


def afns(_):
    def frames():
        scenarios = ausesg.get_afns_simulation(10, 10_000, model="interest_house_stock")
        return [frame.to_numpy() for frame in scenarios.values()]

    seconds = race(frames, lambda: (normals(5 * 120 * 10_000), np.full((42, 120, 10_000), 1.0)))
    work = "AFNS, 10,000 paths x 120 months, 42 frames; baseline draws and fills"
    yield within(work, *seconds, times=1.5)


def equity(_):
    funds = list(MODELS["equity.academy"].funds.equity_funds)
    seconds = race(
        lambda: dict(ausesg.get_equity_simulation(100, 10_000, variables=funds)),
        lambda: normals(8 * 1200 * 10_000),
    )
    work = "Four equity funds, 10,000 paths x 1,200 months; baseline draws"
    yield within(work, *seconds, times=1.5)


def start(_):
    def in_new_python(code):
        return partial(subprocess.run, [PYTHON, "-c", code], check=True)

    seconds = race(
        in_new_python("import ausesg; ausesg.get_afns_simulation().maturity_1qtrs"),
        in_new_python("import pandas"),
    )
    yield within("Import and a first simulation; baseline imports pandas", *seconds, times=2)
