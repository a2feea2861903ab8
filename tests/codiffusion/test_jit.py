"""The cache of compiled code, on small modules written for each test."""

import ast
import io
import os
import runpy
import sys
import time
from collections import namedtuple
from pathlib import Path

import numba
import numpy as np
import pytest
from numba.core import caching, dispatcher, serialize

from codiffusion import digests, progress
from codiffusion._numba import cache as jit_cache

MODULE = """
from codiffusion._numba.compiling import compiled

@compiled
def scaled(x):
    return x * {factor}
"""


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Load the module as a new process would."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    path = tmp_path / "small.py"

    def loaded(factor=2, edited=0):
        path.write_text(MODULE.format(factor=factor))
        os.utime(path, (edited, edited))
        jit_cache._digest_of.cache_clear()
        monkeypatch.setattr(progress, "_announced", False)
        return runpy.run_path(str(path), run_name=__name__)["scaled"]

    return loaded


def was_cached(function, expected=6):
    assert function(3) == expected
    return bool(function.stats.cache_hits)


def test_code_is_kept_until_its_source_changes(load):
    assert not was_cached(load())
    assert was_cached(load())
    assert not was_cached(load(factor=5), 15)
    assert len(list(Path("cache").rglob("*.nbc"))) == 1


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:-9], lambda b: b[:900] + bytes([b[900] ^ 1]) + b[901:]]
)
def test_a_damaged_file_costs_one_compile(load, damage):
    was_cached(load())
    [path] = Path("cache").rglob("*.nbc")
    path.write_bytes(damage(path.read_bytes()))
    assert not was_cached(load())
    assert was_cached(load())


def test_a_file_that_can_be_neither_read_nor_replaced_costs_a_compile(load):
    was_cached(load())
    [path] = Path("cache").rglob("*.nbc")
    path.unlink()
    path.mkdir()
    assert not was_cached(load())


def test_with_no_folder_to_write_to_the_terminal_is_told_what_to_do(load, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError

    monkeypatch.setattr(os, "makedirs", refuse)
    monkeypatch.setattr(sys, "stderr", Terminal())
    assert not was_cached(load())
    assert "NUMBA_CACHE_DIR" in sys.stderr.getvalue()


def fail(*_, **__):
    raise TypeError("numba has changed")


CHANGES = {
    "the module is gone": lambda patch: patch.setitem(sys.modules, "numba.core.caching", None),
    "the class is gone": lambda patch: patch.delattr(caching, "FunctionCache"),
    "it is made otherwise": lambda patch: patch.setattr(caching.FunctionCache, "__init__", fail),
    "it loads otherwise": lambda patch: patch.setattr(caching.Cache, "load_overload", fail),
    "it saves otherwise": lambda patch: patch.setattr(caching.Cache, "save_overload", fail),
    "its keys differ": lambda patch: patch.setattr(caching.Cache, "_index_key", lambda *_: 7),
    "it pickles otherwise": lambda patch: patch.setitem(sys.modules, serialize.__name__, None),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_in_numbas_private_classes_costs_a_compile(load, monkeypatch, change):
    CHANGES[change](monkeypatch)
    assert not was_cached(load())
    assert not was_cached(load())


def test_code_from_numbas_own_files_is_never_trusted(load, monkeypatch):
    """If numba renamed the attribute for its files, it would go on using them."""

    def keep_the_first(self, files):
        self.__dict__.setdefault("renamed", files)

    renamed = property(lambda self: self.renamed, keep_the_first)
    monkeypatch.setattr(caching.Cache, "_cache_file", renamed, raising=False)
    assert not was_cached(load())
    assert list(Path("cache").rglob("*.nbi"))
    assert not was_cached(load())


def test_a_dispatcher_that_takes_no_cache_still_runs(load, monkeypatch):
    def only_numbas(self, cache):
        if not isinstance(cache, caching.NullCache):
            raise AttributeError("_cache")

    fixed = property(lambda self: caching.NullCache(), only_numbas)
    monkeypatch.setattr(dispatcher.Dispatcher, "_cache", fixed, raising=False)
    assert not was_cached(load())


def test_what_else_numba_asks_of_a_cache_is_answered(load, monkeypatch):
    monkeypatch.setattr(caching.NullCache, "newly_added", lambda self: 5, raising=False)
    function = load()
    assert function._cache.newly_added() == 5
    function.recompile()
    assert function(3) == 6


def test_pythons_with_other_abi_flags_keep_their_own_files(load, monkeypatch):
    was_cached(load())
    with monkeypatch.context() as patch:
        patch.setattr(sys, "abiflags", "td", raising=False)
        assert not was_cached(load())
    assert was_cached(load())
    assert len(list(Path("cache").rglob("*.nbc"))) == 2


def test_code_that_was_edited_under_a_running_process_is_not_kept(load):
    was_cached(load(edited=time.time()))
    assert not list(Path("cache").rglob("*.nbc"))


def test_compiling_is_announced_once_and_only_on_a_terminal(load, monkeypatch, capsys):
    was_cached(load(factor=5), 15)
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr(sys, "stderr", Terminal())
    cold = load()
    assert (cold(3), cold(0.5)) == (6, 1)
    assert was_cached(load())
    assert sys.stderr.getvalue().count("Compiling") == 1


def test_without_the_compiler_numbers_wrap_as_with_it(load, monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", True)
    assert load()(np.uint64(2**63 + 1)) == 2


def test_tuples_that_differ_only_in_the_order_of_their_fields_are_told_apart():
    one, other = (numba.typeof((namedtuple("Pair", names)(1, 2),)) for names in ("a b", "b a"))
    assert jit_cache._described(one) != jit_cache._described(other)


def test_the_engine_depends_on_all_that_it_imports_and_not_on_plots():
    found = digests.imported_sources(digests.ROOT / "stochastic/compiled/engine.py")
    names = {path.relative_to(digests.ROOT).as_posix() for path in found}
    assert {
        "stochastic/jobs.py",
        "codiffusion/_numba/compiling.py",
        "codiffusion/model/kernel.py",
    } <= names
    assert not any(name.startswith("analysis") for name in names)


def test_every_import_of_the_toolkit_is_seen():
    for path in digests.sources_in(("analysis", "codiffusion", "meanfield", "stochastic")):
        seen = set(digests._imports(path, digests.ROOT))
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path} has a relative import"
                names = [node.module, *(f"{node.module}.{each.name}" for each in node.names)]
            else:
                names = [each.name for each in node.names] if isinstance(node, ast.Import) else []
            files = (digests.ROOT / f"{name.replace('.', '/')}.py" for name in names)
            ours = {file for file in files if file.is_file() and file.parent != digests.ROOT}
            assert ours <= seen, path


def test_a_digest_ignores_the_folder_and_the_line_ends(tmp_path):
    def digest(folder, content):
        (tmp_path / folder / "stochastic/.ipynb_checkpoints").mkdir(parents=True)
        (tmp_path / folder / "stochastic/.ipynb_checkpoints/a.py").write_text(folder)
        (tmp_path / folder / "stochastic/a.py").write_bytes(content)
        root = tmp_path / folder
        return digests.source_digest(digests.sources_in(["stochastic"], root), root)

    assert digest("x", b"a = 1\n") == digest("y", b"a = 1\r\n") != digest("z", b"a = 2\n")
