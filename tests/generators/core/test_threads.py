"""The limit on BLAS threads, and memory that runs out."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import ausesg
from ausesg.basics.errors import InputError
from ausesg.generators.core.threads import one_blas_thread
from ausesg.generators.scenarios import engine


def limits():
    return {
        library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"
    }


@pytest.fixture
def three_threads():
    with threadpool_limits(3, "blas"):
        if limits() != {3}:
            pytest.skip("this BLAS has no limit that can be set")
        yield


def test_the_limit_comes_back_when_the_first_to_enter_is_the_first_to_leave(three_threads):
    first, second = engine.threads(1), engine.threads(1)
    with ThreadPoolExecutor(1) as other:  # a thread that outlives its simulation
        first.__enter__()
        other.submit(second.__enter__).result()
        first.__exit__(None, None, None)
        assert limits() == {1}
        other.submit(second.__exit__, None, None, None).result()
        assert limits() == {3}
        with threadpool_limits(2, "blas"):  # and the user can still set it
            assert limits() == {2}


def test_the_limit_nests_and_comes_back_after_an_error(three_threads):
    with pytest.raises(ZeroDivisionError), one_blas_thread():
        with one_blas_thread():
            assert limits() == {1}
        assert limits() == {1}
        raise ZeroDivisionError
    assert limits() == {3}


def test_memory_that_only_seemed_free_is_an_input_error(monkeypatch):
    def refuse(*_):
        raise MemoryError

    monkeypatch.setattr(engine, "draw_block", refuse)
    with pytest.raises(InputError, match=r"not enough memory.*fewer paths"):
        ausesg.get_var_simulations(1, 10)
