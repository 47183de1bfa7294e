"""Checks what callers pass, and turns it into what the native module takes."""

import operator
import os
import warnings
from collections.abc import Iterable
from typing import SupportsIndex

from . import _native
from ._background import Listener, run

Number = SupportsIndex | str
PathLike = str | os.PathLike[str]
Factors = Iterable[Number] | os.PathLike[str]


class WrongType(TypeError, ValueError):
    """A TypeError as Python's own functions raise, and a ValueError as all bad input is here."""

    def __init__(self, message: str, found: object = ...) -> None:
        super().__init__(message if found is ... else f"{message}, not {type(found).__name__}")


def number(name: str, value: Number, *, by_verifier: bool = False) -> int:
    """An integer or the value of an expression, which is computed by GMP or by the verifier."""
    if isinstance(value, str):
        try:
            n, notices = run(lambda _: _native.evaluate(value, by_verifier))
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
        for notice in notices:
            warnings.warn(f"{name}: {notice}", stacklevel=3)
        return n
    n = _integer(value, f"{name} must be an integer or an expression as a string")
    if n.bit_length() > _native.MOST_BITS:
        raise ValueError(f"{name} has {n.bit_length()} bits; the limit is {_native.MOST_BITS}")
    return n


def factors(value: Factors, n: int) -> list[int]:
    """The numbers of a list or a file, with a warning for each that divides neither neighbour."""
    notices: list[str] = []
    if isinstance(value, os.PathLike):
        file = path("factors", value)
        lines, notices = run(lambda _: _native.read_factors(file))
        named = [(f"{file}: line {line}", factor) for line, factor in lines]
    elif isinstance(value, str | bytes) or not isinstance(value, Iterable):
        raise WrongType("factors must be a list of numbers or a Path", value)
    else:
        names = ((f"factors[{index}]", item) for index, item in enumerate(value))
        named = [(name, number(name, item)) for name, item in names]
    for name, factor in named:
        if factor == 0 or ((n - 1) % factor and (n + 1) % factor):
            notices.append(f"{name} divides neither n - 1 nor n + 1")
    for notice in notices:
        warnings.warn(notice, stacklevel=3)
    return [factor for _, factor in named]


def format_name(value: str) -> str:
    if value not in _native.FORMATS:
        raise ValueError(f"format must be one of {', '.join(_native.FORMATS)}, not {value!r}")
    return value


def threads(value: SupportsIndex | None) -> int | None:
    return None if value is None else _in_range("threads", value, 1, 2**16 - 1)


def seed(value: SupportsIndex) -> int:
    return _in_range("seed", value, 0, 2**64 - 1)


def path(name: str, value: PathLike) -> str:
    if not isinstance(value, str | os.PathLike):
        raise WrongType(f"{name} must be a path", value)
    text = os.fsdecode(value)
    if not text or "\0" in text:
        raise ValueError(f"{name} must be a path, not {text!r}")
    return text


def listener(value: Listener | None) -> Listener | None:
    if value is not None and not callable(value):
        raise WrongType("progress must be a function of one argument", value)
    return value


def _in_range(name: str, value: SupportsIndex, least: int, most: int) -> int:
    requirement = f"{name} must be an integer from {least} to {most}"
    n = _integer(value, requirement)
    if not least <= n <= most:
        raise ValueError(requirement)
    return n


def _integer(value: SupportsIndex, requirement: str) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise WrongType(requirement, value) from None


def gpus(value: bool | Iterable[SupportsIndex]) -> list[int] | None:
    """The numbers of the devices, none for every GPU, or `None` for no device."""
    if isinstance(value, bool):
        return [] if value else None
    numbers = [operator.index(number) for number in value]
    if not all(0 <= number < 1 << 16 for number in numbers):
        raise ValueError(f"gpu must be True, False or the numbers of devices, not {numbers}")
    return numbers or None
