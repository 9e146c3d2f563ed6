import numpy as np
import pytest

from tablegen.exports.interpolation import bicubic, bilinear, triangular

AXES = np.array([0.0, 1.0, 2.5, 3.0]), np.array([1.0, 2.0, 4.0])
TARGETS = np.linspace(0.0, 3.0, 11), np.linspace(1.0, 4.0, 7)


@pytest.mark.parametrize(("method", "twist"), [(bicubic, 0.7), (bilinear, 0.7), (triangular, 0.0)])
def test_each_method_reproduces_what_it_should(method, twist):
    def surface(a, b):
        return 1.0 + 2.0 * a[:, None] - 3.0 * b + twist * a[:, None] * b

    np.testing.assert_allclose(method(AXES, surface(*AXES), TARGETS), surface(*TARGETS), atol=1e-13)


def test_bicubic_has_the_catmull_rom_weights_inside_and_one_sided_slopes_at_the_edge():
    nodes, values = np.arange(4.0), np.random.default_rng(0).random((4, 4))
    inside, edge = np.array([-1, 9, 9, -1]) / 16, np.array([7, 10, -1, 0]) / 16
    found = bicubic((nodes, nodes), values, (np.array([1.5]), np.array([1.5, 0.5])))
    np.testing.assert_allclose(found[0], [inside @ values @ inside, inside @ values @ edge], rtol=1e-13)
