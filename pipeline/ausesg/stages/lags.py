"""Compare lag orders for the VAR and for the cascade's first level."""

from ausesg.pipeline import store
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.families.var.estimation import first_level
from ausesg.pipeline.settings.params import Settings
from ausesg.pipeline.statistics.results import Lags
from ausesg.pipeline.statistics.var_tests import chosen_lags, information_criteria
from ausesg.stages.runner import run


def main(settings: Settings) -> None:
    series = store.load(Data).panel.transformed(settings.var.differenced)
    first_level_series = first_level(series, settings.cascade.second_level)
    criteria = {
        "var": information_criteria(series, settings.tests.selection_lags),
        "cascade": information_criteria(first_level_series, settings.tests.cascade_selection_lags),
    }
    choices = {model: chosen_lags(table) for model, table in criteria.items()}
    store.save(Lags(criteria, choices))


if __name__ == "__main__":
    run(main)
