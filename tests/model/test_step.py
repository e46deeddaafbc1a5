from dataclasses import replace

import numpy as np
import pytest

import degnet
from degnet.model.edges import CompleteEdges
from degnet.model.penalties import Capped, Coverage, Pair
from degnet.model.step import objective_step
from tests.enumeration import build
from tests.strategies import posed


@pytest.mark.parametrize(
    ("costs", "step"),
    [
        ([4, 6], 2),
        ([0.25, 1], 0.25),
        ([3, 1e20], 1),
        ([0.5, 1e20], 0.5),
        ([2e20, 3e20], 1e20),
        ([1e-9, 1], 0),
        ([0], 1),
    ],
)
def test_the_common_step(costs, step):
    assert objective_step(posed(build([(0, v + 1, cost) for v, cost in enumerate(costs)]), "spanning-tree")) == step


def zeros(zero):
    """An instance of each kind that has a number in its digest. Readers drop the sign of a zero; generators do not."""
    path = posed(build([("a", "b", 1), ("b", "c", 2)], pairs=[("a", "c", 1, 5)]), "prize-collecting")
    sites = CompleteEdges([(zero, 1), (3, 5), (4, 4)], "euclidean")
    return [
        replace(path, problem="steiner-tree", pairs=(), prizes=np.array([3, zero, 1])),
        replace(path, problem="spanning-tree", pairs=(), edges=sites),
        replace(path, pairs=(Pair(0, 2, 1, zero),)),
        replace(path, penalty=Capped(zero)),
        replace(path, penalty=Coverage((((0,), zero),))),
    ]


# What degnet 0.1.0 gives for `zeros(-0.0)`.
STORED = [
    "c467065a47bcefeb4c60d8deed5244c82910c3517ca12fdf3cc8a99e2b4bc3c2",
    "e9d08cf6b869b4e20fc11dc3a6ac3f9a47f47ec8c7cd381ca55c243bf6a58ee7",
    "d8be8c4fdbbfe9a7093d1f03f51b84652cc1e85c3932209b8a3e15f646fece83",
    "6acb77d8cefac8f4865d776db178752d167e80a03d8c9316e0fb3e3421070e6e",
    "60f4ac1290b68738bcf528335a13dce14678936d1dd5d493231937fcf0954a2b",
]


@pytest.mark.parametrize(("plus", "minus", "stored"), list(zip(zeros(0.0), zeros(-0.0), STORED, strict=True)))
def test_the_sign_of_zero_changes_no_digest_and_stored_digests_still_hold(plus, minus, stored):
    result = degnet.solve(minus).to_dict()
    assert degnet.verify(plus, result)
    assert degnet.verify(minus, result | {"instance_digest": stored})
    assert not degnet.verify(minus, result | {"instance_digest": stored[::-1]})
