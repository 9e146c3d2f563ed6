import pytest

from lookup import coolprop


@pytest.fixture(autouse=True)
def _no_table_stays_in_use():
    yield
    coolprop.use_models()
