"""Seeded synthetic inputs, as rows of numbers. They stand in for size and shape only."""

import numpy as np
from numpy.typing import NDArray

Rows = NDArray[np.int64]

#: The share of a grid's streets that gives the edges per vertex of roadNet-PA.
OPEN_STREETS = 0.71
#: The vertices of each clique in a chain.
CLIQUE = 20
#: The side of the square that holds the points.
SIDE = 10_000
#: The most that a point takes of a capacity.
MAX_USAGE = 20


def power_law(vertices: int, degree: float, exponent: float) -> Rows:
    """`degree` edges for each vertex, with degrees by a power law. Every vertex has one."""
    rng, count = np.random.default_rng(0), int(vertices * degree)
    # The inverse of the distribution function of ranks, where rank r has weight (r + 10) ** -slope.
    power = 1 - 1 / (exponent - 1)
    ranks = rng.uniform(10**power, (vertices + 10) ** power, (count, 2)) ** (1 / power) - 10
    ends = ranks.astype(np.int64).clip(0, vertices - 1)
    ends[:vertices, 0] = np.arange(vertices)
    return np.asarray(rng.permutation(vertices)[ends])


def social(vertices: int) -> Rows:
    """Five edges a vertex, as in the usual email and friendship networks."""
    return power_law(vertices, 5, 2.3)


def youtube(vertices: int) -> Rows:
    return power_law(vertices, 2.633, 2.3)


def livejournal(vertices: int) -> Rows:
    return power_law(vertices, 8.841, 2.7)


def grid(vertices: int) -> Rows:
    side = int(vertices**0.5)
    cells = np.arange(side * side).reshape(side, side)
    return np.concatenate(
        [np.stack([way[:-1].ravel(), way[1:].ravel()], 1) for way in (cells, cells.T)]
    )


def road(vertices: int) -> Rows:
    """A grid with streets missing."""
    streets = grid(vertices)
    return streets[np.random.default_rng(0).random(len(streets)) < OPEN_STREETS]


def star(vertices: int) -> Rows:
    return np.stack([np.zeros(vertices - 1, np.int64), np.arange(1, vertices)], 1)


def path(vertices: int) -> Rows:
    return np.stack([np.arange(vertices - 1), np.arange(1, vertices)], 1)


def _clique(vertices: int) -> Rows:
    return np.stack(np.triu_indices(vertices, 1), 1)


def barbell(vertices: int) -> Rows:
    """Two cliques that together have about four edges for each vertex of the path between them."""
    size = int((4 * vertices) ** 0.5)
    return np.concatenate([_clique(size), _clique(size) + vertices - size, path(vertices)])


def cliques(vertices: int) -> Rows:
    """A chain of small cliques."""
    firsts = np.arange(0, vertices, CLIQUE)[:, None, None]
    return np.concatenate([(_clique(CLIQUE) + firsts).reshape(-1, 2), path(vertices)])


def with_lengths(edges: Rows) -> Rows:
    """Adds whole lengths from 1 to 100."""
    return np.column_stack([edges, np.random.default_rng(0).integers(1, 101, len(edges))])


def points(count: int) -> Rows:
    """A label, x, y and a usage for each."""
    rng = np.random.default_rng(0)
    places, usage = rng.integers(SIDE, size=(count, 2)), rng.integers(1, MAX_USAGE + 1, count)
    return np.column_stack([np.arange(1, count + 1), places, usage])
