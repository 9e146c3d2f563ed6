import pytest

from lookup.calls.conventions import variable_name


@pytest.mark.parametrize(
    ("name", "stored"),
    [
        ("dp_drho", "dp_drho"),
        ("d(cp)/d(p)|h", "dcp_dp_at_h"),
        ("d(h)/d(p)|sigma", "dh_dp_at_sigma"),
        ("d(d(p)/d(rho)|s)/d(rho)|s", "ddp_drho_at_s_drho_at_s"),
    ],
)
def test_every_form_of_derivative_has_a_cf_name(name, stored):
    assert variable_name(name) == stored
