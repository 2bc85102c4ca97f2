"""LAPACK's routines, for loops that numpy's wrappers would slow, with their failures raised.

By themselves they only return a code, beside a half-worked matrix that looks like a result.
"""

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from ausesg.generators.core.variables import Array


def require_success(code: int) -> None:
    """Raise an error if the code that a routine returned says that it failed."""
    if code:
        raise np.linalg.LinAlgError("a covariance matrix is not positive definite")


def inverse_cholesky(matrix: Array) -> Array:
    """Give C^-1, where C is lower triangular and C C' is the matrix."""
    lower, code = dpotrf(matrix, lower=True)
    require_success(code)
    inverse, code = dtrtri(lower, lower=True)
    require_success(code)
    return inverse
