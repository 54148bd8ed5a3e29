import numpy as np
import pytest

from bmmv.methods.sa4_vq import codebook
from bmmv.methods.sa4_vq.clustering import cluster


def on_a_line(*places):
    return np.outer(places, np.eye(21)[7])


def plain_clusters(vectors, threshold, capacity):
    groups, indices = [], []
    for vector in vectors:
        distances = [np.linalg.norm(vector - np.mean(group, axis=0)) for group in groups]
        if min(distances, default=np.inf) >= threshold and len(groups) < capacity:
            indices.append(len(groups))
            groups.append([])
        else:
            indices.append(int(np.argmin(distances)))
        groups[indices[-1]].append(vector)
    return indices


def test_near_vectors_move_a_codeword_and_far_ones_start_another():
    # 2 moves the first codeword to 1, which brings 3.5 within reach. 10 and 20 are too far.
    clusters = cluster(on_a_line(0, 2, 3.5, 10, 20, 11), threshold=3, capacity=9)
    assert clusters.indices.tolist() == [0, 0, 0, 1, 2, 1]
    assert clusters.members.tolist() == [3, 2, 1]
    assert clusters.centroids == pytest.approx(on_a_line(5.5 / 3, 10.5, 20))


def test_once_the_book_is_full_far_vectors_join_the_nearest_codeword():
    clusters = cluster(on_a_line(0, 10, 20, -8), threshold=3, capacity=2)
    assert clusters.indices.tolist() == [0, 1, 1, 0]
    assert clusters.centroids == pytest.approx(on_a_line(-4, 15))


@pytest.mark.parametrize("capacity", [1, 16, 17, 150])
def test_the_native_search_agrees_with_the_papers_steps(capacity):
    vectors = np.random.default_rng(0).normal(0, 1, (150, 21))
    assert cluster(vectors, 4.6, capacity).indices.tolist() == plain_clusters(
        vectors, 4.6, capacity
    )


@pytest.mark.parametrize("threshold", [0.1, 30, 1000])
def test_the_streams_carry_the_codebook_and_give_each_vector_its_centroid(threshold):
    rng = np.random.default_rng(1)
    vectors = rng.normal(0, 1, (3 * 70, 21)) * rng.exponential(6, (3 * 70, 1))
    clusters = cluster(vectors, threshold, len(vectors))
    streams = codebook.write_streams([codebook.Book.quantise(clusters, step=2)])
    (book,) = codebook.read_streams(streams, [70])
    errors = (
        book.vectors(2, 21).swapaxes(0, 1).reshape(-1, 21) - clusters.centroids[clusters.indices]
    )
    assert np.all(np.abs(errors).max(axis=1) < 2 / np.sqrt(clusters.members[clusters.indices]))
