"""Compiles the kernels once, and keeps the machine code in the user's cache folder."""

import hashlib
import os
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core.options import DefaultOptions

from pavemr_gis import model

from .pipelines import InnerCompiler, KernelCompiler

Function = TypeVar("Function", bound=Callable[..., Any])
_numba: Any = numba  # Its type stubs lack the settings used here.


def _model_constants() -> list[tuple[str, float]]:
    found = (vars(model) | vars(model.arrays)).items()
    return sorted(item for item in found if isinstance(item[1], int | float))


def _sources(source: Path, found: dict[Path, bytes]) -> dict[Path, bytes]:
    """The text of a module, and of each that it imports from its own package, and so on."""
    if source not in found and source.is_file():
        found[source] = source.read_bytes()
        for name in re.findall(rb"^from \.(\w+) import", found[source], re.MULTILINE):
            _sources(source.with_name(f"{name.decode()}.py"), found)
    return found


@cache
def _cache_folder(source: Path) -> str | None:
    """A folder for this very source, and for the model's constants that compiling freezes.

    Numba itself misses a change to either in a function that a kernel calls.
    """
    digest = hashlib.sha256(repr(_model_constants()).encode())
    here = Path(__file__).parent
    for module in [source] if source.parent == here else [source, *sorted(here.glob("*.py"))]:
        digest.update(b"".join(_sources(module, {}).values()))
    root = Path(_numba.config.CACHE_DIR or platformdirs.user_cache_dir("pavemr", appauthor=False))
    folder = root / f"kernels-{digest.hexdigest()[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Not by `tempfile`, which on Windows tries without end where access is denied.
        probe = folder / f"probe-{os.getpid()}"
        probe.touch()
        probe.unlink()
    except OSError:
        return None
    return str(folder)


def _compile(function: Function, **options: Any) -> Function:
    # No kernel allocates, so reference counts, which threads would fight over, are switched off.
    # That option is private to Numba: without it the kernels are slower, and just as right.
    options |= {"_nrt": False} if hasattr(DefaultOptions, "_nrt") else {}
    return cast(
        Function, _numba.njit(error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    )


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL. It must not be recursive."""
    folder, before = _cache_folder(Path(function.__code__.co_filename)), _numba.config.CACHE_DIR
    _numba.config.CACHE_DIR = folder or before
    try:
        return _compile(
            function, nogil=True, pipeline_class=KernelCompiler, cache=folder is not None
        )
    finally:
        _numba.config.CACHE_DIR = before


if TYPE_CHECKING:

    def whole(number: int) -> int:
        """Keeps Numba from compiling a callee once more for a variable that starts as a literal."""

else:
    whole = np.int64


def inner(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return _compile(function, no_cpython_wrapper=True, pipeline_class=InnerCompiler)


def inline(function: Function) -> Function:
    """As `inner`, for the hottest loops: its body is copied into each caller."""
    return _compile(
        function, no_cpython_wrapper=True, forceinline=True, pipeline_class=InnerCompiler
    )
