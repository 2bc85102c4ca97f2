"""Test the residuals of the VAR and of the cascade's first level."""

from ausesg.pipeline import store
from ausesg.pipeline.families.var.study import Studies
from ausesg.pipeline.settings.params import Settings
from ausesg.pipeline.statistics.diagnostics import residual_tests
from ausesg.pipeline.statistics.results import Diagnostics
from ausesg.pipeline.statistics.significance import tabulate
from ausesg.stages.runner import run


def main(settings: Settings) -> None:
    lags, tables = {"var": settings.var.lags, "cascade": settings.cascade.lags}, {}
    for model, study in store.load(Studies).studies.items():
        tests = []
        for name, sample in study.samples.items():
            most = settings.tests.portmanteau_lags
            tests += residual_tests(sample.residuals, name, lags[model], most)
        tables[model] = tabulate(tests).rename(columns={"subject": "sample"})
    store.save(Diagnostics(tables))


if __name__ == "__main__":
    run(main)
