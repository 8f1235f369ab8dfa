"""numba's `njit`, with a cache that is never stale and never a reason to fail. Always use this one.

numba renews a cached function only when that function's own file changes, though it compiles into it the
functions and constants of other files. It also fails at import where no folder can be written. Here the
cache's files are named after all that a function reaches, so two releases can even share a folder.

Processes that need the same function at once compile it only once. `jobs/warm_up.py` compiles all of them
ahead of any job, and must call each new function that has `cache=True`.
"""

import hashlib
import inspect
import logging
import os
import stat
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, cached_property, partial
from pathlib import Path
from types import CodeType, FunctionType, ModuleType, SimpleNamespace
from typing import Any

import numba
import numpy as np
from numba.core import caching, codegen, compiler, sigutils
from numba.core.compiler_lock import global_compiler_lock

log = logging.getLogger(__name__)

CACHED: list[Any] = []
"""The cached functions of all the modules that have been imported."""

_LONGEST_WAIT = 120.0
"""Seconds, for another process's compiler. That process may have been suspended."""


def njit(function: Any = None, /, **options: Any) -> Any:
    is_kept = options.pop("cache", False)

    def decorate(function: Any) -> Any:
        dispatcher = numba.njit(function, **options)
        if is_kept and dispatcher is not function:  # They are the same under NUMBA_DISABLE_JIT.
            dispatcher._cache = _Cache(dispatcher)
            dispatcher.compile = partial(_compile_once, dispatcher, dispatcher.compile)
            CACHED.append(dispatcher)
        return dispatcher

    return decorate(function) if function else decorate


def inlined(function: Any = None, /, **options: Any) -> Any:
    """`njit` for a function that only compiled code calls. Python must never call it.

    numba optimises each function and makes its machine code, and does so again within each of its callers.
    This one is optimised only as a part of the outermost, and so compiles sooner.
    """
    fixed = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return njit(function, pipeline_class=_PartCompiler, **fixed, **options)


def is_cached(function: Any, signature: Any = None) -> bool:
    """Whether the function, as it now is, has code for this processor. For None, any signature will do."""
    return can_keep(function) and function._cache.files.holds(signature, function.targetctx.codegen())


def can_keep(function: Any) -> bool:
    """Whether there is a folder in which the function's code can be kept."""
    return bool(function._cache.cache_path)


def _compile_once(function: Any, compile_or_load: Any, signature: Any) -> Any:
    arguments = tuple(sigutils.normalize_signature(signature)[0])
    # numba's lock comes first, or two threads could each hold what the other waits for.
    with global_compiler_lock, ExitStack() as turn:
        if arguments not in function.overloads and not is_cached(function, signature):
            _announce(can_keep(function))
            if can_keep(function):
                with suppress(OSError, ImportError):  # A full disk, or Windows: each compiles for itself.
                    turn.enter_context(_turn_at(function._cache.files.lock_path))
        return compile_or_load(signature)


@cache
def _announce(is_kept: bool) -> None:
    again = "It does so only once." if is_kept else "Set NUMBA_CACHE_DIR to a writable folder to keep it."
    log.warning("Fragilis is compiling its numerical code, which can take half a minute. %s", again)


@contextmanager
def _turn_at(path: Path) -> Iterator[None]:
    """Wait until no other process holds the file. The system lets go of it however a process ends."""
    import fcntl

    deadline = time.monotonic() + _LONGEST_WAIT
    with path.open("a") as file:
        while time.monotonic() < deadline:
            with suppress(BlockingIOError, PermissionError):
                fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            time.sleep(0.05)
        yield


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
        self.lock_path = Path(self._cache_path, f"{self._impl.filename_base}.lock")

    def holds(self, signature: Any, codegen: Any) -> bool:
        """The index is written before the code, which a process that was stopped may have left out."""
        wanted = signature is not None and self._index_key(signature, codegen)
        with suppress(OSError):
            for key, name in self._cache_file._load_index().items():
                fits = key == wanted if wanted else key[0][1] == codegen.magic_tuple()
                if fits and Path(self._cache_path, name).exists():
                    return True
        return False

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
