"""A certificate's text, and what can be told from it."""

import os
import warnings
from dataclasses import dataclass, field
from functools import cached_property
from typing import SupportsIndex, Union

from . import _arguments, _drawing, _native
from ._background import run
from .errors import Rejected

Source = Union["Certificate", str, bytes, bytearray, memoryview, os.PathLike[str]]


@dataclass(frozen=True)
class Step:
    """One step of a proof: `number` is prime if the smaller numbers that it rests on are.

    Attributes:
        position: Its place in the certificate, counted from 1, as `Rejected.step` gives it.
        kind: "elliptic", "n-1", "n+1", or "combined" if it uses both neighbours.
        bits: The size of `number`.
        number: The number that it proves prime.
    """

    position: int
    kind: str
    bits: int
    number: int = field(repr=False)


class Certificate:
    """A primality certificate. `str()` gives its text, and a notebook draws its descent.

    `Certificate(source)` reads text, bytes or a `Path`, in any format and gzipped or not. It raises
    ValueError or OSError if that fails. Reading checks nothing: that is for `verify`.
    Two certificates are equal if their texts are.
    """

    _document: _native.Document

    def __init__(self, source: Source) -> None:
        if isinstance(source, Certificate):
            self._document = source._document
        elif isinstance(source, os.PathLike):
            path = _arguments.path("the certificate", source)
            self._document = run(lambda _: _native.Document.open(path))
        elif isinstance(source, str):
            self._document = _read_text(source)
        elif isinstance(source, bytes | bytearray | memoryview):
            self._document = run(lambda _: _native.Document.read(bytes(source)))
        else:
            raise _arguments.WrongType("a certificate must be text, bytes or a Path", source)

    @property
    def number(self) -> int:
        """The number that the certificate is for."""
        return self._document.number

    @property
    def format(self) -> str:
        """The format of the text: "primo", "pari", "mpu", "json" or "coq"."""
        return self._document.format

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """The steps that the proof needs, from the top. A prime below 2**64 needs none.

        Raises Rejected if they do not join up.
        """
        steps = run(self._document.steps)
        return tuple(Step(position, kind, n.bit_length(), n) for position, kind, n in steps)

    def convert(self, format: str, *, threads: SupportsIndex | None = None) -> "Certificate":
        """The same proof in another format. It is verified before and after.

        Raises Rejected if it proves nothing, and ValueError if the format cannot express a step.
        """
        name = _arguments.format_name(format)
        text = run(lambda task: self._document.convert(task, name), _arguments.threads(threads))
        return written(text, name)

    def save(self, path: _arguments.PathLike) -> None:
        """Writes the text to a file, in full or not at all."""
        target = _arguments.path("path", path)
        run(lambda _: _native.save(target, str(self)))

    def svg(self) -> str:
        """A drawing of the descent: the bits left at each step."""
        steps = [(step.bits, step.kind) for step in self.steps]
        return _drawing.descent(self._document.shortened_number, steps)

    def _repr_svg_(self) -> str | None:
        try:
            return self.svg()
        except Rejected:
            return None

    def __str__(self) -> str:
        return self._document.text

    def __repr__(self) -> str:
        return f"<Certificate for {self._document.shortened_number} in format {self.format!r}>"

    def __eq__(self, other: object) -> bool:
        return str(self) == str(other) if isinstance(other, Certificate) else NotImplemented

    def __hash__(self) -> int:
        return hash(str(self))

    def __reduce__(self) -> tuple[type["Certificate"], tuple[str]]:
        return type(self), (str(self),)


def written(text: str, format: str) -> Certificate:
    """A certificate that the prover has just written, with a warning if its user needs one."""
    if caveat := _native.caveat(text, format):
        warnings.warn(caveat, stacklevel=3)
    return Certificate(text)


def _read_text(text: str) -> _native.Document:
    try:
        return run(lambda _: _native.Document.read(text.encode(errors="surrogateescape")))
    except ValueError as error:
        if not os.path.isfile(text):  # noqa: PTH113 (Path.is_file raises for a long text)
            raise
        hint = f"a str is the certificate's text; for the file, pass Path({text!r})"
        raise ValueError(f"{error} ({hint})") from None
