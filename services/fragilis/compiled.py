"""numba's `njit`, with a cache that is never stale and never a reason to fail. Always use this one.

numba renews a cached function only when that function's own file changes, though it compiles into it the
functions and constants of other files. It also fails at import where no folder can be written. Here the
cache's files are named after all that a function reaches, so two releases can even share a folder.
"""

import hashlib
import inspect
import os
import stat
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType, SimpleNamespace
from typing import Any

import numba
import numpy as np
from numba.core import caching, codegen, compiler


def njit(function: Any = None, /, **options: Any) -> Any:
    cache = options.pop("cache", False)

    def decorate(function: Any) -> Any:
        dispatcher = numba.njit(function, **options)
        if cache and dispatcher is not function:  # They are the same under NUMBA_DISABLE_JIT.
            dispatcher._cache = _Cache(dispatcher)
        return dispatcher

    return decorate(function) if function else decorate


def inlined(function: Any = None, /, **options: Any) -> Any:
    """`njit` for a function that only compiled code calls. Python must never call it.

    numba optimises each function and makes its machine code, and does so again within each of its callers.
    This one is optimised only as a part of the outermost, and so compiles sooner.
    """
    fixed = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return njit(function, pipeline_class=_PartCompiler, **fixed, **options)


def is_cached(function: Any) -> bool:
    """Whether this machine holds compiled code for the function as it now is."""
    files = function._cache.files
    return bool(files.cache_path) and Path(files._cache_file._index_path).exists()


class _Part(codegen.JITCodeLibrary):
    """Code that is only ever linked into other code."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True
        self._codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _PartCompiler(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Part(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class _Cache:
    """It opens its files at the first call, by when the function's module has defined all its names."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher

    @cached_property
    def files(self) -> Any:
        try:
            return _Files(self._dispatcher)
        except RuntimeError:  # No folder can be written, so each process compiles for itself.
            return caching.NullCache()

    @property
    def cache_path(self) -> str | None:
        path: str | None = self.files.cache_path
        return path

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(OSError):
            return self.files.load_overload(signature, context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # Such as a full disk.
            self.files.save_overload(signature, compiled)

    def flush(self) -> None:
        self.files.flush()


class _TemporaryLocator(caching.InTreeCacheLocator):
    """The last resort. The cache holds code, so the folder must be one that no other user can write."""

    def __init__(self, function: Any, file: str) -> None:
        super().__init__(function, file)
        self._cache_path = str(_private_folder() / self.get_suitable_cache_subpath(file))

    @classmethod
    def from_function(cls, function: Any, file: str) -> Any:
        with suppress(OSError, AttributeError):  # Windows has no `getuid`.
            return super().from_function(function, file)


def _private_folder() -> Path:
    folder = Path(tempfile.gettempdir()) / f"fragilis-compiled-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid() or found.st_mode & 0o077:
        raise PermissionError(f"{folder} is not private")
    return folder


class _Places(caching.CompileResultCacheImpl):
    _locator_classes = [*caching.CompileResultCacheImpl._locator_classes, _TemporaryLocator]


class _Files(caching.FunctionCache):
    _impl_class = _Places

    def __init__(self, dispatcher: Any) -> None:
        super().__init__(dispatcher.py_func)
        reached = hashlib.sha256(
            repr([numba.__version__, np.__version__, *_describe(dispatcher, set())]).encode()
        )
        name = f"{self._impl.filename_base}.{reached.hexdigest()[:16]}"
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = caching.IndexDataCacheFile(self._cache_path, name, stamp)

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        """numba takes two named tuples for the same if only the order of their fields differs."""
        return super()._index_key(signature, codegen), _field_names(signature)


def _field_names(types: Any) -> tuple[Any, ...]:
    tuples = [one for one in getattr(types, "args", types) if isinstance(one, numba.types.BaseTuple)]
    return tuple((getattr(one, "fields", ()), _field_names(one.types)) for one in tuples)


def _describe(value: Any, seen: set[FunctionType]) -> Iterator[Any]:
    """All that numba would compile in for a value, in words that are the same in every process."""
    if isinstance(function := getattr(value, "py_func", None), FunctionType):
        yield from _describe(value.targetoptions, seen)
        yield from _describe(function, seen)
    elif isinstance(value, FunctionType):
        yield value.__qualname__
        if value not in seen and not value.__module__.startswith(("numpy", "numba")):
            seen.add(value)
            yield hashlib.sha256(Path(inspect.getfile(value)).read_bytes()).hexdigest()
            yield from _describe(_reached(value), seen)
    elif isinstance(value, dict):
        yield from _describe(sorted(value.items()), seen)
    elif isinstance(value, tuple | list | set | frozenset):
        yield len(value), getattr(value, "_fields", None)
        for item in value if isinstance(value, tuple | list) else sorted(value):
            yield from _describe(item, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    elif isinstance(value, type):
        members = getattr(value, "__members__", None)
        yield value.__qualname__, getattr(value, "_fields", None), getattr(value, "_field_defaults", members)
    elif isinstance(value, int | float | complex | str | bytes | np.generic | np.dtype | None):
        yield value
    else:
        yield getattr(value, "__name__", type(value).__qualname__)


def _reached(function: FunctionType) -> list[Any]:
    """Its defaults, its closure and the globals that it names, also through a module of its own package."""
    names = list(dict.fromkeys(_names(function.__code__)))
    values = [function.__globals__[name] for name in names if name in function.__globals__]
    package = function.__module__.partition(".")[0]
    for value in values:  # It grows, so that `package.module.NAME` is followed too.
        if isinstance(value, ModuleType) and value.__name__.partition(".")[0] == package:
            found = [vars(value)[name] for name in names if name in vars(value)]
            values += [one for one in found if all(one is not other for other in values)]
    return [function.__defaults__, [cell.cell_contents for cell in function.__closure__ or ()], values]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
