import numpy as np

from lookup.calls import arrays

LARGE = (1 << 19,)


def test_memory_is_used_again_only_when_its_last_view_has_gone():
    first = arrays.allocate(LARGE, np.float64)
    address, view = first.ctypes.data, first[5::2].reshape(-1, 1)
    view[:] = 7.0
    del first
    second = arrays.allocate(LARGE, np.float64)
    second[:] = 0.0
    assert (view == 7.0).all()
    del view
    assert arrays.allocate(LARGE, np.float64).ctypes.data == address


def test_spare_memory_is_bounded():
    many = [arrays.allocate((1 << 21,), np.float64) for _ in range(20)]
    del many
    assert 0 < sum(spare.nbytes for spare in arrays._spares) <= 256 << 20
