"""``python -m tablegen.join``: the library, a user's own files, and refusals."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import lookup
from lookup.models import catalogue, library
from tablegen.cli.fluids import fluids
from tablegen.join import files, measure, sections
from tablegen.join.__main__ import main
from tablegen.join.surface import Surface

EXAMPLE = Path(__file__).parents[2] / "configs" / "fluids" / "wide-published.toml"
HEAD = EXAMPLE.read_text().split("[join]")[0]
ARGON = (
    'name = "mine"\nfamily = "wide"\nreference = "Ar"\n\n[range]\nT = [140.0, 200.0]\nrho = [10.0, 1000.0]\n'
)


def assert_is_argon(found):
    """To a tenth of the gaps to the reference: the optimiser's path differs between machines."""
    T, rho = np.linspace(151.0, 200.0, 40)[:, None], np.linspace(20.0, 1000.0, 40)
    found, shipped = Surface.of(found), Surface.of(catalogue.load("argon"))
    np.testing.assert_allclose(found.jet(T, rho).p, shipped.jet(T, rho).p, rtol=1e-5)
    np.testing.assert_allclose(found.responses(T, rho), shipped.responses(T, rho), rtol=2e-3)


@pytest.fixture
def own_library(tmp_path, monkeypatch):
    monkeypatch.setattr(library, "PATH", Path(shutil.copy(library.PATH, tmp_path)))
    yield library.PATH
    catalogue.forget()


def test_a_built_in_fluid_is_refitted_as_it_was_shipped(own_library, capsys):
    shipped = library.entries()["argon"]
    files.store_entry({key: value for key, value in shipped.items() if key not in ("join", "range")})
    before = own_library.read_text().splitlines()
    main(["R740", "--keep-transport"])
    assert "gaps, d > 0.03" in capsys.readouterr().out
    assert len(set(own_library.read_text().splitlines()) - set(before)) == 1
    refitted = library.entries()["argon"]
    assert (refitted["range"], refitted["core"]["digest"]) == (shipped["range"], shipped["core"]["digest"])
    fluid = catalogue.load("argon")
    files.store_entry(shipped)
    assert_is_argon(fluid)


def test_a_fluid_that_takes_no_core_keeps_its_reference_model(own_library, monkeypatch, capsys):
    monkeypatch.setattr(measure, "exponents", lambda fluid: (1.0, 0.5))
    monkeypatch.setattr(sections, "_ATTEMPTS", sections._ATTEMPTS[:1])
    main(["argon", "--keep-transport"])
    reason = "its exponents are gamma = 1.000"
    assert reason in capsys.readouterr().out and reason in catalogue.load("argon").no_core
    assert catalogue.canonical("Ar") == "argon-reference" and "argon-wide" not in lookup.model_names()
    with pytest.raises(lookup.ModelError, match=f"argon has no wide model: .*{reason}"):
        lookup.model("Ar-wide")
    fluids("argon")
    assert reason in capsys.readouterr().out
    fluids("on")
    assert re.search("^argon .* no core", capsys.readouterr().out, re.M)


def test_a_core_is_fitted_to_a_users_file_and_can_be_fitted_again(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text(ARGON)
    main([str(path)])
    first = path.read_text()
    assert first.startswith(ARGON)
    assert_is_argon(catalogue.load(path))
    main([str(path)])
    assert path.read_text() == first and list(tmp_path.iterdir()) == [path]


def test_a_core_is_fitted_to_a_users_own_equation(tmp_path):
    argon = catalogue.load("argon-reference").model_dump(exclude_defaults=True)
    keys = ("molar_mass", "acentric_factor", "critical", "reference")
    own = "".join(re.sub(r'"(\w+)":', r"\1 =", f'"{key}": {json.dumps(argon[key])}\n') for key in keys)
    path = tmp_path / "mine.toml"
    path.write_text(ARGON.replace('reference = "Ar"\n', own))
    main([str(path)])
    assert_is_argon(catalogue.load(path))


@pytest.mark.parametrize("refit", [False, True])
def test_a_given_crossover_model_is_kept_and_joined(tmp_path, refit):
    path = EXAMPLE
    if refit:
        own = re.sub(r"^\[(?=\w)", "[crossover.", catalogue.locate("co2").read_text(), flags=re.M)
        path = tmp_path / "mine.toml"
        path.write_text(HEAD.replace('crossover = "co2"\n', "") + f"[crossover]\n{own}\n[join]\nu0 = 0.0\n")
        main([str(path)])
    joined = lookup.model(path)
    T, rho = np.linspace(304.2, 313.0, 20)[:, None], np.linspace(400.0, 535.0, 20)
    np.testing.assert_allclose(
        joined.state(T=T, rho=rho).cp, lookup.model("co2").state(T=T, rho=rho).cp, 1e-12
    )
    T = np.linspace(290.0, 420.0, 40)
    for rho in (150.0, 850.0):
        np.testing.assert_allclose(joined.state(T=T, rho=rho).p, PropsSI("P", "T", T, "D", rho, "CO2"), 1e-3)


def test_the_join_keeps_metastable_states_close_to_the_reference():
    """Subcooled vapour and superheated liquid, well on the way to the spinodals."""
    co2 = catalogue.load("co2-wide")
    joined, reference = Surface.of(co2), Surface.of_reference(co2)
    assert joined.density(6.5e6, 298.0, np.array(250.0)) == pytest.approx(262.0766, rel=0.002)
    T, rho = np.array([275.0, 275.0, 290.0, 290.0]), np.array([150.0, 840.0, 220.0, 740.0])
    np.testing.assert_allclose(joined.jet(T, rho).p, reference.jet(T, rho).p, rtol=5e-4)
    np.testing.assert_allclose(joined.responses(T, rho), reference.responses(T, rho), rtol=0.01)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (catalogue.locate("ethane").read_text(), 'family = "wide"'),
        (HEAD.replace('"CarbonDioxide"', '"Water"'), "critical"),
        (HEAD.replace('"CarbonDioxide"', '"R41"'), "critical temperatures differ"),
        (EXAMPLE.read_text() + "\n[match]\nT = 1.0\n", "must be the last section"),
        (ARGON.replace('"Ar"', '"Air"'), "it is a blend"),
        (ARGON.replace('reference = "Ar"', ""), "missing key 'reference'"),
        ("name = ", "not valid TOML"),
    ],
    ids=["not wide", "other", "similar", "join not last", "blend", "no reference", "not TOML"],
)
def test_a_faulty_file_is_refused_and_left_alone(tmp_path, capsys, text, message):
    path = tmp_path / "mine.toml"
    path.write_text(text)
    with pytest.raises(SystemExit) as stop:
        main([str(path)])
    assert stop.value.code == 1
    assert message in capsys.readouterr().err
    assert path.read_text() == text
