"""Proving and verifying."""

import warnings
from collections.abc import Iterable
from typing import SupportsIndex

from . import _arguments, _native
from ._arguments import Factors, Number, PathLike
from ._background import Listener, Progress, run, wait_for_interrupted_work
from ._certificate import Certificate, Source, written
from .errors import NotPrime

# Up to this size, starting a thread on each core takes longer than it saves.
_BITS_FOR_ONE_THREAD = 128


def prove(
    n: Number,
    *,
    format: str = "primo",
    factors: Factors = (),
    elliptic: bool = False,
    threads: SupportsIndex | None = None,
    gpu: bool | Iterable[SupportsIndex] = False,
    seed: SupportsIndex = 0,
    checkpoint: PathLike | None = None,
    progress: Listener | None = None,
) -> Certificate:
    """Finds a certificate that n is prime, and returns it once the verifier has accepted it.

    >>> prove("2^127-1", format="json")
    <Certificate for 170141183460469231731687303715884105727 in format 'json'>

    Args:
        n: An int, anything with `__index__`, or an expression such as "10^100+267".
        format: "primo", "pari", "mpu", "json" or "coq". The proof uses only steps that it has.
        factors: Known factors of n - 1 and n + 1, or the `Path` of a file with one a line.
            A warning names any that divides neither, and says if they are too few.
        elliptic: Whether to use elliptic steps alone, as CM's checker needs.
        threads: The default is one a core.
        gpu: Whether to use every GPU too, or the numbers of devices in `prove --gpu=list`.
        seed: Without a GPU, the same n, options, thread count and CPU give the same certificate.
        checkpoint: A folder in which the work is saved as it goes, and from which it resumes.
        progress: Is called in the caller's thread with a `Progress` after each step.
            An exception from it stops the proof.

    Raises:
        NotPrime: With the factor or the witness.
        ValueError: For bad input, a missing GPU, or a checkpoint folder that is not this proof's.
        OSError: If the checkpoint cannot be read or written.
        NoCertificate: If the search gave up.
    """
    name, seed = _arguments.format_name(format), _arguments.seed(seed)
    threads, progress = _arguments.threads(threads), _arguments.listener(progress)
    folder = None if checkpoint is None else _arguments.path("checkpoint", checkpoint)
    number, gpus = _arguments.number("n", n), _arguments.gpus(gpu)
    known = _arguments.factors(factors, number)
    if known and elliptic:
        raise ValueError("factors are of no use to elliptic steps alone")
    request = _native.Request(number, name, _as_written(n), known, bool(elliptic))
    if known and (remark := run(request.remark, threads)):
        warnings.warn(remark, stacklevel=2)
    if folder is not None:
        wait_for_interrupted_work()
    text = run(lambda task: _native.prove(task, request, seed, folder, gpus), threads, progress)
    certificate = written(text, name)
    _report_done(progress, certificate)
    return certificate


def is_prime(n: Number, *, threads: SupportsIndex | None = None) -> bool:
    """Whether n is prime. True rests on a verified proof, and False on a factor or a witness.

    >>> [n for n in range(-3, 12) if is_prime(n)]
    [2, 3, 5, 7, 11]

    Raises ValueError for bad input, and NoCertificate if the search gave up.
    """
    threads, number = _arguments.threads(threads), _arguments.number("n", n)
    if number.bit_length() <= _BITS_FOR_ONE_THREAD:
        threads = 1
    # JSON can express every kind of proof, and so the quickest.
    request = _native.Request(number, "json", _as_written(n), [], elliptic=False)
    try:
        run(lambda task: _native.prove(task, request, 0, None, None), threads)
    except NotPrime:
        return False
    return True


def verify(
    certificate: Source,
    *,
    expect: Number | None = None,
    threads: SupportsIndex | None = None,
    progress: Listener | None = None,
) -> int:
    """Checks every step of anybody's certificate, and returns the number that it proves prime.

    >>> verify("[221360928884514619393, [2]]", expect="3*2^66+1")
    221360928884514619393

    Args:
        certificate: A `Certificate`, its text, its bytes or the `Path` of its file.
        expect: The number that it must prove.
        threads: The default is one a core.
        progress: As for `prove`.

    Raises:
        Rejected: With the step and the hypothesis that fail.
        ValueError: For bad input, such as text that is no certificate.
        OSError: If the file cannot be opened.
    """
    threads, progress = _arguments.threads(threads), _arguments.listener(progress)
    expected = None if expect is None else _arguments.number("expect", expect, by_verifier=True)
    certificate = Certificate(certificate)
    document = certificate._document
    prime = run(lambda task: document.verify(task, expected), threads, progress)
    _report_done(progress, certificate)
    return prime


def _as_written(n: Number) -> str | None:
    return n if isinstance(n, str) else None


def _report_done(progress: Listener | None, certificate: Certificate) -> None:
    if progress is not None:
        progress(Progress("done", len(certificate.steps), 0, 1.0))
