import numba
import numpy as np

from degnet.graphs.lanes import WIDTH, larger, load, only, positive, smaller, spread, store, total, zeros


def test_each_operation_is_numpys():
    @numba.njit
    def work(a, b, out, bits):
        x, y = load(a, 1), load(b, 0)
        for i, lanes in enumerate(
            (x + y, x - y, x * spread(1.5), larger(x, y), smaller(x, y), positive(x), only(x, bits))
        ):
            store(out, i * WIDTH, lanes)
        return total(x)

    a, b = np.random.default_rng(0).integers(-9, 9, (2, WIDTH + 1)).astype(np.float32)
    out, x, y = zeros(7 * WIDTH), a[1:], b[:-1]
    assert work(a, b, out, np.uint16(0b101)) == x.sum()
    chosen = np.isin(np.arange(WIDTH), [0, 2])
    wanted = [x + y, x - y, 1.5 * x, np.maximum(x, y), np.minimum(x, y), x > 0, x * chosen]
    assert out.tolist() == np.concatenate(wanted).tolist()
    assert out.ctypes.data % 64 == 0
