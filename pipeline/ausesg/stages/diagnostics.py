"""Test the residuals of the VAR and of the cascade's first level."""

from ausesg.pipeline import store
from ausesg.pipeline.families.var.estimation import Studies
from ausesg.pipeline.settings.params import Settings
from ausesg.pipeline.statistics.results import Diagnostics, tabulate
from ausesg.pipeline.statistics.var_tests import residual_tests
from ausesg.stages.runner import run


def main(settings: Settings) -> None:
    model_lags = {"var": settings.var.lags, "cascade": settings.cascade.lags}
    test_lags = settings.tests.portmanteau_lags
    tables = {}
    for model, study in store.load(Studies).studies.items():
        tests = []
        for name, sample in study.samples.items():
            tests += residual_tests(sample.residuals, name, model_lags[model], test_lags)
        tables[model] = tabulate(tests).rename(columns={"subject": "sample"})
    store.save(Diagnostics(tables))


if __name__ == "__main__":
    run(main)
