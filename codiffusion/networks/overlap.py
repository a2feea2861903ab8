"""Signs that two layers label the same nodes differently, which would split each node in two."""

from collections.abc import Hashable, Sequence

import numpy as np

from codiffusion import checks
from codiffusion.networks.edges import EdgeList, counted


def label_problems(
    labels: Sequence[Hashable], layers: Sequence[EdgeList], remedy: str
) -> list[str]:
    """What a user should be warned of. Each is a phrase that can stand as a note.

    `remedy` says what to do where the layers label the same nodes differently.
    """
    problems = _look_alikes(labels)
    if len(layers) == 2 and not problems:
        problems = _few_shared(labels, layers, remedy)
    if any(isinstance(label, float) and np.isnan(label) for label in labels):
        problems.append("a node is labelled NaN; drop the edges that lack an end")
    return problems


def _look_alikes(labels: Sequence[Hashable]) -> list[str]:
    texts = {label.strip(): label for label in labels if isinstance(label, str)}
    twins = []
    for label in labels if texts else ():
        text = str(label).removesuffix(".0")
        if not isinstance(label, str) and text in texts:
            twins.append((label, texts[text]))
    if not twins:
        return []
    return [
        f"{counted(len(twins), 'pair')} of labels that differ only in type, such as "
        f"{' and '.join(map(checks.shown, twins[0]))}, kept as different nodes; to join them, "
        "give all labels one type, as with networkx.relabel_nodes(graph, str) or .astype(str)"
    ]


def _few_shared(labels: Sequence[Hashable], layers: Sequence[EdgeList], remedy: str) -> list[str]:
    linked, listed = np.zeros((2, 2, len(labels)), bool)
    for index, edges in enumerate(layers):
        linked[index, edges.sources] = linked[index, edges.targets] = True
        listed[index, slice(None) if edges.nodes is None else edges.nodes] = True
    shared = int(listed.all(axis=0).sum())
    if 2 * shared < listed.sum(axis=1).min():
        members, found = listed, f"{shared:,} of {counted(len(labels), 'node')}"
    elif linked.any(axis=1).all() and not linked.all(axis=0).any():
        members, found = linked, "no node that has an edge in both"
    else:
        return []
    a, b = (checks.shown(labels[int(np.argmax(own & ~members.all(axis=0)))]) for own in members)
    return [
        f"the two layers share {found}: only A has {a}, and only B has {b}; "
        f"if they label the same nodes differently, {remedy}"
    ]
