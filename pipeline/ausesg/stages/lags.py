"""Compare lag orders for the VAR and for the cascade's first level."""

from ausesg.pipeline import store
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.families.var.estimation import first_level
from ausesg.pipeline.settings.params import Settings
from ausesg.pipeline.statistics.lags import chosen_lags, information_criteria
from ausesg.pipeline.statistics.results import Lags
from ausesg.stages.runner import run


def main(settings: Settings) -> None:
    data, tests = store.load(Data).panel.transformed(settings.var.differenced), settings.tests
    upper = first_level(data, settings.cascade.second_level)
    criteria = {
        "var": information_criteria(data, tests.selection_lags),
        "cascade": information_criteria(upper, tests.cascade_selection_lags),
    }
    store.save(Lags(criteria, {model: chosen_lags(table) for model, table in criteria.items()}))


if __name__ == "__main__":
    run(main)
