"""A calibrated model's parameters as a table."""

import pandas as pd

from ausesg.generators.core.model import Model
from ausesg.pipeline.report.items import with_errors

UNDERSTATED = "* marks a slow parameter, whose true uncertainty is well above this error"


def parameter_table(model: Model) -> pd.DataFrame:
    rows = [(name, *dict(estimate).values()) for name, estimate in model.parameters.items()]
    columns = ["parameter", "estimate", "standard_error", "error_understated"]
    return pd.DataFrame(rows, columns=columns).astype({"standard_error": float})


def parameter_cells(table: pd.DataFrame) -> pd.Series:
    """`estimate (standard error)`, starred where UNDERSTATED holds."""
    cells = with_errors(table["estimate"], table["standard_error"])
    return cells.mask(table["error_understated"], cells.str.replace(")", "*)"))
