"""Compiling the loops that run for every chunk or window, where NumPy's cost a call would outweigh the work.

A kernel is compiled, or read from Numba's cache, when its module is imported, and for one signature only.
So it never compiles under a live signal. It checks no index: its caller must have checked the shapes.
The cache notices changes only in a kernel's own file, so a kernel calls no function of another.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba import from_dtype, njit, types
from numpy.typing import ArrayLike, DTypeLike, NDArray

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be regrouped into vector instructions. NaN and infinity keep their meaning.
_REGROUPED = {"reassoc", "contract"}
# Wrappers that nothing calls would only add to the time of compiling.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}


def reads(dimensions: int, dtype: DTypeLike = np.float64, strided: bool = False) -> Any:
    """A kernel's argument that is an array: in C order, such as `packed` gives, unless `strided`."""
    return types.Array(from_dtype(np.dtype(dtype)), dimensions, "A" if strided else "C", readonly=True)


def writes(dimensions: int, dtype: DTypeLike = np.float64) -> Any:
    return reads(dimensions, dtype).copy(readonly=False)


def kernel(*arguments: Any, exact: bool = False) -> Callable[[Function], Function]:
    """`arguments` are `reads`, `writes`, `int` or a Numba type. An `exact` kernel rounds as it is written."""
    signature = tuple(types.int64 if argument is int else argument for argument in arguments)
    return _cached([signature], **_OPTIONS, fastmath=not exact and _REGROUPED)


def on_first_call(**options: Any) -> Callable[[Function], Function]:
    """Numba's `njit` with these `options`, cached where there is a folder for the cache."""
    return _cached(None, **options)


def _cached(signatures: list[Any] | None, **options: Any) -> Callable[[Function], Function]:
    def compiled(function: Function) -> Function:
        try:
            return cast(Function, njit(signatures, cache=True, **options)(function))
        except (OSError, RuntimeError):  # There is no folder for the cache, or no room in it.
            return cast(Function, njit(signatures, **options)(function))

    return compiled


def subroutine(function: Function) -> Function:
    """A part of a kernel in the same file."""
    options: dict[str, Any] = _OPTIONS | {"fastmath": _REGROUPED, "no_cpython_wrapper": True}
    return cast(Function, njit(**options)(function))


def packed(array: ArrayLike, shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """`array` as a kernel reads it. Another shape raises ValueError, since a model may come from anyone."""
    result = np.asarray(array, dtype, order="C")
    if result.shape != shape:
        raise ValueError(f"an array has the shape {result.shape}, not {shape}")
    return result
