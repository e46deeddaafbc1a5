"""Building blocks for kernels: an indexed heap, union-find and a random stream."""

import numpy as np

from degnet.graphs.jit import inner, step
from degnet.model.arrays import Floats, Ints


@inner
def push(heap: Ints, place: Ints, key: Floats, size: int, item: int) -> int:
    """Insert an item, or move it up after its key fell, and return the new size. `place` is -1 outside the heap."""
    i = place[item]
    if i < 0:
        i = size
        size += 1
    while i > 0 and key[heap[(i - 1) >> 1]] > key[item]:
        heap[i] = heap[(i - 1) >> 1]
        place[heap[i]] = i
        i = (i - 1) >> 1
    heap[i] = item
    place[item] = i
    return size


@inner
def pop(heap: Ints, place: Ints, key: Floats, size: int) -> tuple[int, int]:
    """Remove the item of least key, and return it with the new size."""
    top = heap[0]
    size -= 1
    item = heap[size]
    i = 0
    while 2 * i + 1 < size:
        child = 2 * i + 1
        if child + 1 < size and key[heap[child + 1]] < key[heap[child]]:
            child += 1
        if key[heap[child]] >= key[item]:
            break
        heap[i] = heap[child]
        place[heap[i]] = i
        i = child
    heap[i] = item
    place[item] = i
    place[top] = -1
    return top, size


@inner
def find(leader: Ints, v: int) -> int:
    """The representative of v's set."""
    while leader[v] != v:
        leader[v] = leader[leader[v]]
        v = leader[v]
    return v


@inner
def uniform(state: Ints) -> float:
    """The next number in [0, 1) of the linear congruential stream whose state is `state[0]`."""
    state[0] = state[0] * 6364136223846793005 + 1442695040888963407
    return float((state[0] >> 11) & (2**53 - 1)) / 2.0**53


@step
def scatter(item: int, salt: int) -> float:
    """A number in [0, 1) that looks random, and is the same for the same item and salt."""
    return float(((item + salt) * (item ^ salt * 0x2545F4914F6CDD1D) * 0x5851F42D4C957F2D >> 40) & 0xFFFF) / 0x10000


def stream(rng: np.random.Generator) -> Ints:
    """A state for `uniform`."""
    return rng.integers(0, 2**62, size=1)
