"""``python -m tablegen.join``: the shipped data, a user's own crossover model, and refusals."""

import re

import numpy as np
import pytest

import lookup
from lookup.models import catalogue
from tablegen.join.__main__ import main

SHIPPED = catalogue.locate("ethane-wide").read_text()
HEAD = SHIPPED.split("[join]")[0]


def test_a_users_own_model_is_joined_as_the_shipped_one_was(tmp_path):
    own = re.sub(r"^\[(?=\w)", "[crossover.", catalogue.locate("ethane").read_text(), flags=re.M)
    head = HEAD.replace('crossover = "ethane"\n', "") + f"[crossover]\n{own}"
    path = tmp_path / "mine.toml"
    path.write_text(f"{head}\n[join]\nu0 = 0.0\n")
    main([str(path)])
    assert path.read_text().startswith(head)
    assert list(tmp_path.iterdir()) == [path]
    T, rho = np.linspace(270.0, 420.0, 60)[:, None], np.linspace(20.0, 470.0, 60)
    found, shipped = (lookup.model(source).state(T=T, rho=rho) for source in (path, "ethane-wide"))
    for name in ("p", "h", "cv", "w"):  # rounding differs between builds of the linear algebra
        np.testing.assert_allclose(found[name], shipped[name], rtol=1e-5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (catalogue.locate("ethane").read_text(), 'family = "wide"'),
        (HEAD.replace('"Ethane"', '"Water"'), "critical"),
        (HEAD.replace('"Ethane"', '"Ethylene"'), "critical temperatures differ"),
        (SHIPPED + "\n[match]\nT = 1.0\n", "must be the last section"),
        ("name = ", "not valid TOML"),
    ],
    ids=["not wide", "another fluid", "a similar fluid", "join not last", "not TOML"],
)
def test_a_faulty_file_is_refused_and_left_alone(tmp_path, capsys, text, message):
    path = tmp_path / "mine.toml"
    path.write_text(text)
    with pytest.raises(SystemExit) as stop:
        main([str(path)])
    assert stop.value.code == 1
    assert message in capsys.readouterr().err
    assert path.read_text() == text
