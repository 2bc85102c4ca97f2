"""The one error that users see, and how it reaches them."""

import io
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """A file, setting or argument cannot be used. The message names the cause and the remedy."""


class TooFewData(InputError):
    """A model lacks the data that it needs. The pipeline skips it, and says why."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason

    def __str__(self) -> str:
        return f"{self.reason}. Add data, or widen the window."


def listing(names: Iterable[object], most: int = 12) -> str:
    """Join names with commas, counting those beyond the first few."""
    texts = [str(name) for name in names]
    listed = ", ".join(texts[:most])
    return f"{listed} and {len(texts) - most} more" if len(texts) > most else listed


def suggest(name: object, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest of the valid choices, and lists them."""
    names = list(choices)
    nearest = get_close_matches(str(name), names, n=1)
    question = f"Did you mean {nearest[0]}? " if nearest else ""
    return f"{question}Choose from: {listing(names)}."


def require_choice(what: str, value: object, choices: Iterable[str]) -> None:
    """Refuse a value that is not among the choices. `what` names the setting or argument."""
    names = list(choices)
    if not isinstance(value, str) or value not in names:
        raise InputError(f"{what}: {value!r} is unknown. {suggest(value, names)}")


def warn(doubt: str) -> None:
    """Raise a UserWarning at the line of the user's own program that called the library."""
    level = 1
    frame = sys._getframe()
    our_modules = ("ausesg.", "contextlib")  # the second holds the decorators' frames
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(our_modules):
        level += 1
        frame = frame.f_back
    warnings.warn(doubt, stacklevel=level)


@contextmanager
def within_memory() -> Iterator[None]:
    """Turn a lack of memory into a message, should a request be larger than was estimated."""
    try:
        yield
    except MemoryError:
        raise InputError(
            "there is not enough memory for this. Free some, or ask for fewer paths, years or "
            "variables."
        ) from None


@contextmanager
def with_packages(work: str = "this") -> Iterator[None]:
    """A light install lacks the packages of the pipeline and the charts. Say what to add."""
    try:
        yield
    except ModuleNotFoundError as error:
        package = (error.name or "ausesg").partition(".")[0]
        if package == "ausesg":
            raise
        raise missing_package(work, "ruamel.yaml" if package == "ruamel" else package) from None


def missing_package(work: str, package: str) -> InputError:
    return InputError(
        f"{work} needs the package {package}, which is not installed. Run `pip install {package}`, "
        "or get all that ausesg uses by installing it again without --no-deps."
    )


@contextmanager
def plain_errors() -> Iterator[None]:
    """End the program with a message, not a traceback, when the fault is not the program's."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a narrow code page must not stop a listing
    try:
        with within_memory(), with_packages("this command"):
            yield
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        sys.exit(130)
    except InputError as error:
        sys.exit(f"Error: {error}")
    except BrokenPipeError:
        sys.exit(1)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        sys.exit(
            f"Error: {place}{error.strerror or error}. "
            "Check the path, its permissions and the free disk space, then run again."
        )
