"""Compiled kernels, kept between runs in the user's cache folder.

Numba's own cache does not serve. Its folder is one setting for the whole process, which belongs to the host
program. It notices a change only in a kernel's own file. And it runs a damaged file, which crashes Python.
"""

import hashlib
import os
import pickle
import re
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, cast

import numba
import platformdirs
from llvmlite import binding, ir
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from imageray.version import __version__

Target = tuple[str, str, str]  # the system, the processor and its features

# A bundle holds kernels for this level of x86-64, which most processors since 2013 have.
PORTABLE_CPU, SHIPPED_FOLDER = "x86-64-v3", "kernels"
_PORTABLE_FEATURES = (
    *("cx16", "popcnt", "sahf", "sse3", "ssse3", "sse4.1", "sse4.2"),
    *("avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave"),
)
_ENGINE = Path(__file__).parents[1]
_IMPORT = re.compile(rb"^from imageray([\w.]*) import (\([^)]*|.*)", re.MULTILINE)
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(NullCache):  # type: ignore[misc]
    """One file for each signature of a kernel: a checksum, and then the compiled code.

    The checksum covers the kernel's sources too, so a stale file and a damaged one are both compiled again.
    A folder that cannot be written, or a full disk, costs only that compilation.
    """

    def __init__(self, function: Callable[..., Any], is_helper: bool = False) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"
        self._source = Path(function.__code__.co_filename)
        self._suffix = ".helper" if is_helper else ".kernel"

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba would first import all that it can compile, which takes longer than loading every kernel.
        rtsys.initialize(context)
        paths = [self._path(signature, context.codegen())]
        # A helper may pass vectors, whose registers differ between processors.
        if self._suffix == ".kernel":
            paths += _shipped(self._name, signature, self._suffix, context.codegen().magic_tuple())
        code = _load(paths, _sources_digest(self._source))
        return None if code is None else _unpacked(code, context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not compiled.library.has_dynamic_globals:  # those are addresses in this process
            path = self._path(signature, compiled.codegen)
            _save(path, _packed(compiled), _sources_digest(self._source))

    def _path(self, signature: Any, codegen: Any) -> Path:
        return cache_folder() / _file_name(self._name, signature, self._suffix, codegen.magic_tuple())


def _packed(compiled: Any) -> bytes:
    """Without the two slow parts of loading it, which only compiling another kernel with it needs.

    Its bitcode is set aside for a stub that only names its functions. And the empty environments of Numba's
    own functions are left out, since each would import its module.
    """
    (name, kind, (code, bitcode)), *rest, environments = compiled._reduce()
    stub = ir.Module()
    for function in compiled.library._get_module_for_linking().functions:
        if not function.is_declaration:
            named = ir.Function(stub, ir.FunctionType(ir.VoidType(), []), function.name)
            ir.IRBuilder(named.append_basic_block()).ret_void()
    library = name, kind, (code, binding.parse_assembly(str(stub)).as_bitcode())
    needed = tuple(own for own in environments if own.consts or own is compiled.environment)
    return cast(bytes, dumps(((library, *rest, needed), bitcode)))


def _unpacked(code: bytes, context: Any) -> Any:
    parts, bitcode = pickle.loads(code)
    compiled = CompileResult._rebuild(context, *parts)
    compiled.library._get_module_for_linking = cache(lambda: binding.parse_bitcode(bitcode))
    return compiled


def note_prepared(job: str) -> None:
    """That all the kernels of a kind of job are in the cache."""
    _save(cache_folder() / _file_name("prepared", job, ".kernel", _target()), b"", _engine_digest())


def is_prepared(job: str) -> bool:
    own = cache_folder() / _file_name("prepared", job, ".kernel", _target())
    return _load([own, *_shipped("prepared", job, ".kernel", _target())], _engine_digest()) is not None


def runs_portable_code(target: Target | None = None) -> bool:
    """Whether the processor, by default this one, has every instruction of `PORTABLE_CPU`."""
    features = (target or _target())[2].split(",")
    return all(f"+{feature}" in features for feature in _PORTABLE_FEATURES)


@cache
def cache_folder() -> Path:
    """One for each installed copy, so that two copies do not overwrite each other's kernels."""
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("ImageRay", False) / "kernels"
    return Path(root) / f"{__version__}-{_short_digest(str(_ENGINE))}"


def _target() -> Target:
    return cast(Target, cpu_target.target_context.codegen().magic_tuple())


def _shipped(name: str, signature: Any, suffix: str, target: Target) -> list[Path]:
    """Where a bundle holds it, if this processor can run that."""
    if not (getattr(sys, "frozen", False) and runs_portable_code(target)):
        return []
    folder = Path(sys.executable).resolve().parent / SHIPPED_FOLDER
    return [folder / _file_name(name, signature, suffix, (target[0], PORTABLE_CPU, ""))]


def _file_name(name: str, signature: Any, suffix: str, target: Target) -> str:
    return f"{name}-{_short_digest(f'{signature} {target} {numba.__version__} {sys.version}')}{suffix}"


def _load(paths: list[Path], sources: bytes) -> bytes | None:
    for path in paths:
        with suppress(OSError):
            stored = path.read_bytes()
            if stored[:_CHECKSUM_BYTES] == hashlib.sha256(sources + stored[_CHECKSUM_BYTES:]).digest():
                return stored[_CHECKSUM_BYTES:]
    return None


def _save(path: Path, code: bytes, sources: bytes) -> None:
    draft = path.with_suffix(f".{uuid.uuid4().hex[:8]}")  # another process may be saving the same kernel
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(hashlib.sha256(sources + code).digest() + code)
        draft.replace(path)
    except OSError:
        with suppress(OSError):
            draft.unlink()


def _short_digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:12]


@cache
def _engine_digest() -> bytes:
    if getattr(sys, "frozen", False):  # a bundle has no sources; its modules are in its executable
        with Path(sys.executable).open("rb") as file:
            return hashlib.file_digest(file, "sha256").digest()
    return b"".join(_read(path)[0] for path in sorted(_ENGINE.rglob("*.py")))


@cache
def _sources_digest(path: Path) -> bytes:
    """Of a file and all that it imports from the engine, whose helpers and constants are compiled in."""
    if getattr(sys, "frozen", False):
        return _engine_digest()
    reached, waiting = {}, [path]
    while waiting:
        if (file := waiting.pop()) not in reached:
            reached[file], imported = _read(file)
            waiting += imported
    return b"".join(reached[file] for file in sorted(reached))


@cache
def _read(path: Path) -> tuple[bytes, list[Path]]:
    """The digest of a source file, and the engine's files that it imports."""
    try:
        source = path.read_bytes()
    except OSError:
        return b"", []
    imported = []
    for dotted, names in _IMPORT.findall(source):
        module = _ENGINE.joinpath(*dotted.decode().split("."))
        if module.is_dir():
            imported += [module / f"{name}.py" for name in ("__init__", *re.findall(r"\w+", names.decode()))]
        else:
            imported.append(module.with_suffix(".py"))
    return hashlib.sha256(source).digest(), imported
