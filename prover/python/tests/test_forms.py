"""Special forms and known factors."""

from pathlib import Path

import pytest
from support import FIXTURES

from ecpp_prover import Certificate, is_prime, prove, verify


def special(name: str) -> tuple[int, Path]:
    path = FIXTURES / "special" / name
    return int(path.with_suffix(".txt").read_text()), path.with_suffix(".factors")


def kinds(certificate: Certificate) -> list[str]:
    return [step.kind for step in certificate.steps]


def test_a_form_takes_one_step_unless_curves_are_asked_for() -> None:
    assert kinds(prove("2^521-1", format="json")) == ["n+1"]
    assert set(kinds(prove("3*2^189+1", format="pari", elliptic=True))) == {"elliptic"}
    assert not is_prime("2^523-1")


def test_an_expression_shows_factors_that_its_value_does_not() -> None:
    assert all(step.bits < 250 for step in prove("(13^137-1)/12", format="json").steps[1:])
    assert prove((13**137 - 1) // 12, format="json").steps[1].bits > 300


def test_factors_come_from_a_list_or_a_file() -> None:
    n, file = special("minus-28-plus-20")
    certificate = prove(n, format="json", factors=file)
    assert (verify(certificate), kinds(certificate)[0]) == (n, "combined")
    assert prove(n, format="json", factors=file.read_text().split()) == certificate
    with pytest.raises(ValueError, match="cannot express step 1"):
        certificate.convert("primo")


def test_useless_factors_get_warnings() -> None:
    with pytest.warns(UserWarning, match="factor|neither") as caught:
        prove(10**100 + 267, factors=[2, 10**9 + 7])
    first, second = (str(warning.message) for warning in caught)
    assert first == "factors[1] divides neither n - 1 nor n + 1"
    assert second.startswith("the factors reach N")
    assert second.endswith("to spare a descent")


def test_bad_factors_are_refused(tmp_path: Path) -> None:
    (tmp_path / "bad").write_text("3\n5x\n")
    with pytest.raises(ValueError, match="bad: line 2"):
        prove(101, factors=tmp_path / "bad")
    with pytest.raises(TypeError, match="a list of numbers or a Path"):
        prove(101, factors="helper.txt")
    with pytest.raises(FileNotFoundError):
        prove(101, factors=tmp_path / "missing")


def test_a_step_that_vcert_refuses_gets_a_warning() -> None:
    certificate = Certificate(FIXTURES / "generated" / "0060-digits-q-larger-than-n.gp")
    with pytest.warns(UserWarning, match="vcert"):
        certificate.convert("primo")
