"""Compare lag orders for the VAR and for the cascade's first level."""

from ausesg import store
from ausesg.data.alignment import Data
from ausesg.models.var.estimation import first_level
from ausesg.settings import Settings
from ausesg.stages.runner import run
from ausesg.statistics.lags import chosen_lags, information_criteria
from ausesg.statistics.results import Lags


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
