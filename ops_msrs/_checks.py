"""Checks of arguments, with messages that name the argument."""

from __future__ import annotations

import difflib
import math
import numbers
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ops_msrs._arrays import Array
from ops_msrs._errors import InputError, listed

_LEAST_DAMPING = 1e-5  # a resonance is 2ζω wide, and the frequency grids must resolve it
_MOST_DAMPING = 0.999  # just under critical; 1 or more is far more likely a percentage
_MOST_OPTIONS_SHOWN = 12


def finite(name: str, value: object) -> float:
    """A real number. ``True`` and ``False`` are refused, although Python counts them as numbers."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def positive(name: str, value: object, *, most: float = math.inf, hint: str = "") -> float:
    """A number above zero. Beyond ``most`` it is implausible, and ``hint`` says what may have happened."""
    number = finite(name, value)
    if number <= 0:
        raise InputError(f"{name} must be positive, not {number:g}.")
    if number > most:
        raise InputError(f"{name} = {number:g} is implausible (the limit is {most:g}). {hint}".strip())
    return number


def non_negative(name: str, value: object) -> float:
    number = finite(name, value)
    if number < 0:
        raise InputError(f"{name} must not be negative, but is {number:g}.")
    return number


def whole(name: str, value: object, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def finite_array(name: str, values: ArrayLike) -> Array:
    """A float copy of ``values``."""
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers.") from None
    bad = np.flatnonzero(~np.isfinite(array))
    if bad.size:
        raise InputError(f"{name} must be finite, but entry {bad[0]} is {array.flat[bad[0]]} (NaN or inf).")
    return array


def non_negative_array(name: str, values: ArrayLike) -> Array:
    array = finite_array(name, values)
    bad = np.flatnonzero(array < 0)
    if bad.size:
        raise InputError(f"{name} must not be negative, but entry {bad[0]} is {array.flat[bad[0]]:g}.")
    return array


def number_list(name: str, values: ArrayLike) -> Array:
    """One finite number or a list of at least one, as a list."""
    array = np.atleast_1d(finite_array(name, values))
    if array.ndim != 1 or not array.size:
        raise InputError(f"{name} must be one number or a list of at least one, not of shape {array.shape}.")
    return array


def positive_list(name: str, values: ArrayLike) -> Array:
    array = number_list(name, values)
    if array.min() <= 0:
        raise InputError(f"{name} must be positive, but entry {array.argmin()} is {array.min():g}.")
    return array


def periods(values: ArrayLike, *, allow_zero: bool = False) -> Array:
    """One period or a list of them, as a list. Where zero is allowed, it stands for a rigid oscillator."""
    if allow_zero:
        return non_negative_array("periods", number_list("periods", values))
    return positive_list("periods", values)


def damping_ratio(name: str, value: object) -> float:
    ratio = positive(name, value, most=_MOST_DAMPING, hint="Give a ratio such as 0.05, not a percentage.")
    if ratio < _LEAST_DAMPING:
        raise InputError(f"{name} = {ratio:g} is too small: the least damping ratio is {_LEAST_DAMPING:g}.")
    return ratio


def table(x_name: str, x: ArrayLike, y_name: str, y: ArrayLike) -> tuple[Array, Array]:
    """Two equally long non-negative columns, sorted by the first, in which no value repeats."""
    xs, ys = non_negative_array(x_name, x), non_negative_array(y_name, y)
    if xs.ndim != 1 or xs.shape != ys.shape or xs.size < 2:
        raise InputError(
            f"{x_name} and {y_name} must be two lists of one length, at least 2; "
            f"their shapes are {xs.shape} and {ys.shape}."
        )
    order = np.argsort(xs)
    xs, ys = xs[order], ys[order]
    repeated = xs[1:][np.diff(xs) == 0]
    if repeated.size:
        raise InputError(f"{x_name} holds {repeated[0]:g} twice.")
    return xs, ys


def suggestion(word: object, known: Iterable[object]) -> str:
    """' Did you mean ...?' when a known word is close."""
    by_lower = {str(item).lower(): item for item in known}
    close = difflib.get_close_matches(str(word).lower(), by_lower, n=1)
    return f" Did you mean {by_lower[close[0]]!r}?" if close else ""


def one_of(name: str, value: object, options: Collection[Any]) -> None:
    if not any(value == option for option in options):
        shown = listed(map(repr, options), _MOST_OPTIONS_SHOWN)
        raise InputError(f"{name} must be one of {shown}, not {value!r}.{suggestion(value, options)}")


def instance(name: str, value: object, kind: type, maker: str) -> None:
    """``maker`` names the public calls that give a ``kind``."""
    if not isinstance(value, kind):
        raise InputError(f"{name} must come from {maker}, but is of type {type(value).__name__}.")
