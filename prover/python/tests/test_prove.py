"""`prove` and `is_prime`, judged by PARI/GP and gmpy2."""

import doctest
import io
import math
import random
import threading
from pathlib import Path
from typing import Any

import gmpy2
import pytest
from support import FORMATS, P100, P300, P25519, gp, named_numbers
from tqdm import tqdm

import ecpp_prover
from ecpp_prover import NotPrime, Progress, is_prime, prove, verify


@pytest.mark.parametrize("digits", [3, 19, 20, 40, 100, 200])
def test_pari_accepts_the_certificate(digits: int) -> None:
    prime = gmpy2.next_prime(random.Random(digits).randrange(10 ** (digits - 1), 10**digits))
    text = str(prove(prime, format="pari")).strip()
    script = f'{{c = {text};}}\nprint(primecertisvalid(c)); while(type(c) == "t_VEC", c = c[1]); c'
    assert gp(script).split() == ["1", str(prime)]


@pytest.mark.parametrize("format", FORMATS)
def test_each_format(format: str) -> None:
    certificate = prove(P100, format=format)
    assert (certificate.format, verify(str(certificate))) == (format, P100)


def test_is_prime_agrees_with_gmpy2() -> None:
    for start in -20, 2**32 - 100, 2**64 - 100, 2**128 - 200, 10**50:
        numbers = range(start, start + 300)
        primes = [n for n in numbers if n > 1 and gmpy2.is_prime(n)]
        assert primes
        assert list(filter(is_prime, numbers)) == primes


def evidence(n: int) -> NotPrime:
    with pytest.raises(NotPrime) as caught:
        prove(n)
    return caught.value


def test_the_factor_or_the_witness_holds() -> None:
    composites = [91, P25519**2, 3825123056546413051, *named_numbers("composites.txt").values()]
    tests = set()
    for n in composites:
        why = evidence(n)
        tests.add(why.test)
        if why.factor is not None:
            assert 1 < why.factor < n
            assert n % why.factor == 0
        elif why.test == "miller-rabin":
            assert not gmpy2.is_strong_prp(n, why.witness)
        else:
            assert not gmpy2.is_extra_strong_lucas_prp(n, why.witness)
    assert {None, "miller-rabin"} <= tests


@pytest.mark.parametrize("n", [1, 0, -7])
def test_below_two_there_is_no_evidence(n: int) -> None:
    why = evidence(n)
    assert (why.factor, why.test, why.witness) == (None, None, None)
    assert "at least 2" in str(why)


def test_the_seed_fixes_the_certificate() -> None:
    first, again, other = (prove(P100, seed=seed, threads=2) for seed in (1, 1, 2**64 - 1))
    assert first == again != other


def test_progress_rises_to_one_in_the_callers_thread() -> None:
    heard: list[tuple[Progress, int]] = []
    certificate = prove(P300, progress=lambda now: heard.append((now, threading.get_ident())))
    assert {thread for _, thread in heard} == {threading.get_ident()}
    reports = [now for now, _ in heard]
    assert reports[0] == Progress("descent", 0, P300.bit_length(), 0.0)
    assert reports[-1] == Progress("done", len(certificate.steps), 0, 1.0)
    assert {now.stage for now in reports} == {"descent", "curves", "check", "done"}
    fractions = [now.fraction for now in reports]
    assert fractions == sorted(fractions)
    assert len(set(fractions)) > len(certificate.steps)


def test_progress_fills_a_tqdm_bar() -> None:
    screen = io.StringIO()
    with tqdm(total=1, file=screen) as bar:
        prove(P100, progress=lambda now: bar.update(now.fraction - bar.n))
    assert math.isclose(bar.n, 1)
    assert "100%" in screen.getvalue()


def test_a_checkpoint_resumes_after_an_exception_from_progress(tmp_path: Path) -> None:
    def stop(now: Progress) -> None:
        if now.steps >= 3:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        prove(P300, checkpoint=tmp_path, progress=stop)
    with pytest.raises(ValueError, match="cannot use the checkpoint"):
        prove(P100, checkpoint=tmp_path)
    reports: list[Progress] = []
    assert verify(prove(P300, checkpoint=str(tmp_path), progress=reports.append)) == P300
    assert reports[0].steps >= 3


def test_a_checkpoint_that_cannot_be_made(tmp_path: Path) -> None:
    (tmp_path / "file").touch()
    with pytest.raises(NotADirectoryError, match="file/folder"):
        prove(P100, checkpoint=tmp_path / "file" / "folder")


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("format", "pem"),
        ("format", None),
        ("threads", 0),
        ("threads", -1),
        ("threads", 2**70),
        ("threads", 1.5),
        ("seed", -1),
        ("seed", 2**64),
        ("seed", "1"),
        ("checkpoint", ""),
        ("checkpoint", "a\0b"),
        ("checkpoint", 3),
        ("progress", True),
    ],
)
def test_bad_options(option: str, value: Any) -> None:
    with pytest.raises(ValueError, match=f"^{option} must be"):
        prove(101, **{option: value})


def test_more_threads_than_any_machine_has() -> None:
    assert prove(P100, threads=60_000).number == P100


def test_the_examples_in_the_docstrings() -> None:
    for module in ecpp_prover, ecpp_prover._functions:
        results = doctest.testmod(module, extraglobs=vars(ecpp_prover))
        assert results.attempted
        assert not results.failed


def test_a_gpu_is_taken_by_its_number_and_a_missing_one_is_named():
    assert ecpp_prover.prove(2**255 - 19, gpu=[0]) == ecpp_prover.prove(2**255 - 19, gpu=False)
    with pytest.raises(ValueError, match="has no device 999"):
        ecpp_prover.prove(2**255 - 19, gpu=[999])
    with pytest.raises(ValueError, match="numbers of devices"):
        ecpp_prover.prove(2**255 - 19, gpu=[-1])
