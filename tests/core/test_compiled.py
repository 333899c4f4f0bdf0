"""A version of Numba may rename the private parts that we use."""

import numba
import pytest

from isoseist.core import compiled

from support.builders import write


class OtherArguments:
    load_overload = save_overload = flush = None

    def __init__(self, function, target): ...


@pytest.mark.parametrize("replacement", [None, object, OtherArguments])
def test_loops_run_and_are_cached_without_numbas_private_parts(replacement, tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(compiled, "_private_class", lambda module, name: replacement)
    monkeypatch.syspath_prepend(tmp_path)
    write(tmp_path / f"{tmp_path.name}.py", "def thrice(x):\n    return 3 * x\n")
    function = __import__(tmp_path.name).thrice
    loops = [compiled.compiled_inner(function), compiled.compiled_inner(function)]
    assert [(loop(2), len(loop.stats.cache_hits)) for loop in loops] == [(6, 0), (6, 1)]


def test_a_missing_module_or_class_is_no_error():
    assert compiled._private_class("numba.core.renamed", "FunctionCache") is None
    assert compiled._private_class("numba.core.caching", "Renamed") is None


def test_this_version_of_numba_has_the_fast_path():
    assert compiled.compiled_inner(lambda x: x).targetoptions["_nrt"] is False
