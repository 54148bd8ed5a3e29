"""The codebook, built in one pass. The search itself is in core/papers/cluster.c."""

from typing import NamedTuple

import numpy as np

from bmmv.methods.paper_tools.arrays import Floats, Integers
from bmmv.methods.paper_tools.library import library


class Clusters(NamedTuple):
    centroids: Floats
    members: Integers
    """How many vectors each centroid is the mean of."""
    indices: Integers
    """Each vector's centroid."""


def cluster(vectors: Floats, threshold: float, capacity: int) -> Clusters:
    """Cluster vectors of 21 in their order.

    A vector nearer than `threshold` to its nearest codeword joins it and moves its centroid.
    A farther one starts a new codeword, until there are `capacity` of them.
    """
    indices = np.empty(len(vectors), np.int32)
    singles = np.ascontiguousarray(vectors, np.float32)
    if not library().papers_cluster(singles, len(vectors), threshold, max(capacity, 1), indices):
        raise MemoryError
    members = np.bincount(indices).astype(np.int32)
    sums = np.stack([np.bincount(indices, component) for component in vectors.T], axis=1)
    return Clusters(sums / members[:, None], members, indices)
