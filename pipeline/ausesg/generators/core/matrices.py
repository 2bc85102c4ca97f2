"""Arrays inside records: lists in a file, read-only numpy arrays in memory."""

from typing import Annotated, Any

import numpy as np
from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from ausesg.generators.core.variables import Array


def _field(dimensions: int) -> tuple[Any, ...]:
    def validate(value: Any) -> Array:
        try:
            array = np.array(value)
        except ValueError:
            raise ValueError("its rows differ in length; make them equal") from None
        if array.dtype.kind not in "if" or not np.isfinite(array).all():
            raise ValueError("should hold only finite numbers")
        if array.ndim != dimensions:
            raise ValueError(f"should have {dimensions} dimensions, not {array.ndim}")
        array = np.ascontiguousarray(array, float)
        array.flags.writeable = False
        return array

    schema: dict[str, Any] = {"type": "number"}
    for _ in range(dimensions):
        schema = {"type": "array", "items": schema}
    return PlainValidator(validate), PlainSerializer(np.ndarray.tolist), WithJsonSchema(schema)


Vector = Annotated[Array, *_field(1)]
Matrix = Annotated[Array, *_field(2)]
Matrices = Annotated[Array, *_field(3)]


def require_shapes(record: object, **shapes: tuple[int, ...]) -> None:
    for name, shape in shapes.items():
        actual = getattr(record, name).shape
        if actual != shape:
            raise ValueError(f"{name} should have shape {shape}, not {actual}")


def lower_factor(covariance: Array, name: str = "covariance") -> Array:
    """The lower Cholesky factor L, so that L z has this covariance."""
    if not np.allclose(covariance, covariance.T, rtol=1e-9, atol=1e-14 * abs(covariance).max()):
        raise ValueError(f"the {name} matrix is not symmetric")
    try:
        return np.asarray(np.linalg.cholesky(covariance), float)
    except np.linalg.LinAlgError:
        raise ValueError(f"the {name} matrix is not positive definite") from None


def require_factor(covariance: Array, cholesky: Array, name: str = "covariance") -> None:
    lower_factor(covariance, name)
    scale = np.sqrt(np.outer(covariance.diagonal(), covariance.diagonal()))
    misses = abs(cholesky @ cholesky.T - covariance)
    if np.triu(cholesky, 1).any() or (misses > 1e-9 * scale).any():
        raise ValueError(f"cholesky is not the lower factor of the {name} matrix")
