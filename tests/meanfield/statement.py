"""The mean field, stated a second time by hand, with nothing taken from the package."""

from itertools import product
from math import comb

import numpy as np


def pulls(density, degree, k, alpha):
    """Each value of a node's pull, with its probability."""
    if degree is None:
        return [((density / k) ** alpha, 1.0)]
    return [
        (
            (m / max(degree, 1) / k) ** alpha,
            comb(degree, m) * density**m * (1 - density) ** (degree - m),
        )
        for m in range(degree + 1)
    ]


def chances(model, densities, degrees):
    """A naive node adopts A, a naive node adopts B, a holder of B adopts A, and the reverse."""
    ks = model.k_a, model.k_b
    alphas = model.alpha, model.alpha if model.alpha_b is None else model.alpha_b
    on_a, on_b = (
        np.array(pulls(*each)) for each in zip(densities, degrees, ks, alphas, strict=True)
    )
    a, b = model.epsilon_a + on_a[:, :1], model.epsilon_b + on_b[:, 0]
    weight = np.outer(on_a[:, 1], on_b[:, 1])
    helped_a, helped_b = model.a_given_b * a, model.b_given_a * b
    if model.adoption == "exclusive":
        helped_a = helped_b = 0
    kernels = a / (1 + a + b), b / (1 + a + b), helped_a / (1 + helped_a), helped_b / (1 + helped_b)
    return [(weight * kernel).sum() for kernel in kernels]


def adoptions(shares, first_a, first_b, second_a, second_b):
    naive, a, b, _, a_dormant, b_dormant, _ = shares
    return np.array(
        [
            -naive * (first_a + first_b),
            naive * first_a - a * second_b,
            naive * first_b - b * second_a,
            a * second_b + b * second_a,
            -a_dormant * second_b,
            -b_dormant * second_a,
            a_dormant * second_b + b_dormant * second_a,
        ]
    )


def dormancy(model, shares):
    flows = shares[1:4] * list(model.taus.values())
    return np.concatenate([[0], -flows, flows])


def adopted(shares):
    _, a, b, both, a_dormant, b_dormant, both_dormant = shares
    both = both + both_dormant
    return np.array([a + a_dormant + both, b + b_dormant + both, both])


def iterate_classes(model, layer_a, layer_b, steps, start=0.01):
    """The synchronous map with a degree distribution on each layer, term by term."""
    classes = list(product(layer_a, layer_b))
    nodes = np.array([layer_a[k_a] * layer_b[k_b] for k_a, k_b in classes])
    ends = np.array(classes).T * nodes
    shares = np.tile([1 - 2 * start, start, start, 0, 0, 0, 0], (len(classes), 1))
    for _ in range(steps):
        densities = [ends[i] @ (shares[:, 1 + i] + shares[:, 3]) / ends[i].sum() for i in (0, 1)]
        for row, degrees in zip(shares, classes, strict=True):
            row += adoptions(row, *chances(model, densities, degrees))
            row += dormancy(model, row)
    return adopted(nodes @ shares)
