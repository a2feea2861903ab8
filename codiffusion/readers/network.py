"""Reading a network: the one function that users call."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from codiffusion.errors import InputError, ResultWarning
from codiffusion.networks.edges import EdgeList, counted
from codiffusion.networks.multiplex import Multiplex, assemble
from codiffusion.readers.loading import read_network
from codiffusion.readers.options import Columns, Format, Names, Options, names_in
from codiffusion.readers.parsed_network import UNLAYERED, ParsedNetwork, on_shared_nodes
from codiffusion.readers.phrasing import Caveat, listed, naming, option
from codiffusion.readers.tables.decoding import clean, key
from codiffusion.results.writing import PathLike

if TYPE_CHECKING:
    import pandas as pd

    Source: TypeAlias = PathLike | pd.DataFrame


def read_multiplex(
    source: Source | Sequence[Source],
    path_b: Source | None = None,
    *,
    layers: Names | None = None,
    direction: Literal["forward", "reverse"] | None = None,
    weight: bool | str = False,
    format: Format | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    header: bool | None = None,
    columns: Columns | str | None = None,
    node_list: PathLike | None = None,
    label: str | None = None,
    missing: Names | None = None,
) -> Multiplex:
    """Read a network from a file with layers, from a file for each layer, or from pandas.

    Reads edge lists (CSV, muxViz, SNAP, KONECT), tables of pairs, nominations, adjacency lists and
    matrices, .xlsx, Stata, Matrix Market, multinet, Pajek, Infomap, UCINET DL, GML, GraphML, GEXF
    and node-link JSON, each also gzipped or zipped. Labels from files are text. Print the result
    to see what was assumed, merged or dropped. A table that can be read in more than one way is
    refused, with the options for each way.

    Parameters
    ----------
    source : path, pandas.DataFrame, or a pair of them
        The network. A single layer carries both contagions.
    path_b : path or pandas.DataFrame, optional
        Layer B, if `source` is layer A. The two line up on their labels.
    layers : pair of str or int, optional
        The layers for A and B, by name or by the file's id; one layer for both; or, with two
        files, one from each. Needed where there are more than two to choose from. In a table
        of pairs they are columns, and in GraphML and the like they may be edge attributes. In
        nominations, "advice" takes advice1, advice2 and so on.
    direction : {"forward", "reverse"}, optional
        Which way influence flows on an edge from u to v: "forward" if u influences v, "reverse"
        if v influences u, as when u names v as an adviser. By default both ways.
    weight : bool or str
        Whether weights count, or the column or attribute that holds them.
    format : str, optional
        "adjlist" if each row is a node and those whom it names, "edges" if each row is an edge,
        "matrix", "muxviz", "mtx", "mpx", "pajek", "dl", "gml", "graphml", "gexf" or "json".
    encoding : str, optional
        The text's encoding, such as "cp1251".
    delimiter : {",", ";", "|", ":", "tab", "space"}, optional
        What separates the cells.
    decimal : {".", ","}, optional
        The decimal mark in a table.
    sheet : str or int, optional
        A workbook's sheet, by name or by number from 1.
    header : bool, optional
        Whether a table's first row names its columns.
    columns : dict or str, optional
        The column, by name or by number from 1, for any of "source", "target", "layer",
        "target_layer" and "weight": ``{"source": "caller", "target": 3}`` or
        ``"source=caller,target=3"``. ``"layer="`` reads all edges as one layer. "group" is a column
        such as the village, within which the ids start again.
    node_list : path, optional
        A list of all nodes, which adds the isolated ones and may name them.
    label : str, optional
        The node attribute, or the node list's column, that labels the nodes. "id" keeps the ids.
    missing : str, int or a sequence of them, optional
        The codes that stand for nobody or for no answer, such as ``(0, 99)``. ``()`` says that
        there are none.

    Returns
    -------
    Multiplex

    See Also
    --------
    codiffusion.readers.describe : Measure every layer of a file.
    Multiplex.from_networkx, Multiplex.from_sparse : Start from graphs or matrices in memory.

    Examples
    --------
    >>> import pandas as pd
    >>> ties = pd.DataFrame({"from": ["Ann", "Bo"], "to": ["Bo", "Cy"], "layer": ["work", "gym"]})
    >>> network = read_multiplex(ties, direction="forward")
    >>> print(network)
    3 nodes
    layer A (work): 1 directed edge
    layer B (gym): 1 directed edge
    columns 'from' and 'to' read as source and target

    A table of pairs has a column for each layer, and nominations a series of them:

    >>> pairs = pd.DataFrame({"i": [1, 1, 2], "j": [2, 3, 3], "kin": [1, 0, 0], "loan": [0, 1, 1]})
    >>> [layer.edge_count for layer in read_multiplex(pairs, layers=("kin", "loan")).layers]
    [1, 2]
    >>> named = pd.DataFrame({"id": [1, 2, 3], "friend1": [2, 3, 99], "friend2": [3, 99, 99]})
    >>> read_multiplex(named, format="adjlist", missing=99).labels
    (1, 2, 3)
    """
    options = Options(
        weight, format, encoding, delimiter, decimal, sheet, header, columns, node_list, label,
        missing, direction,
    )  # fmt: skip
    sources: list[Source] = list(source) if isinstance(source, tuple | list) else [source]
    sources += [] if path_b is None else [path_b]
    if len(sources) not in (1, 2):
        raise InputError(f"Give one file, or one for each of two layers, not {len(sources)}.")
    wanted = names_in("layers", layers)
    # With two files, each is asked for its own layer.
    asked = [wanted] if len(sources) == 1 else [wanted[:1], wanted[-1:]]
    networks = [
        read_network(each, replace(options, layers=tuple(filter(None, names))), role)
        for each, names, role in zip(sources, asked, "AB", strict=False)
    ]
    if isinstance(layers, str) and any(
        layers == e.name for n in networks for e in n.layers.values()
    ):
        wanted = [layers]  # one name, with a comma in it
    if layers is not None and len(wanted) not in (1, 2):
        raise InputError(f"layers must name one layer or two, not {len(wanted)}.")
    if len(networks) == 1:
        labels, notes = networks[0].ids, networks[0].notes
        chosen = _from_one(networks[0], wanted)
    else:
        labels, chosen, notes = _from_two(networks, wanted)
    with naming(" and ".join(network.where for network in networks)):
        check_weights(chosen, weight, [name for each in networks for name in each.unused])
        if alone := len(labels) - _count_linked(chosen, len(labels)):
            notes.append(f"{counted(alone, 'node')} without an edge in either layer")
        plain, remedy = list(map(str, notes)), f"see {option('label')} and {option('node_list')}"
        found = assemble(
            labels, chosen, direction=direction, weighted=bool(weight), notes=plain, remedy=remedy
        )
    for network in networks:
        for note in network.notes:
            if isinstance(note, Caveat):
                warnings.warn(f"{network.where}: {note}", ResultWarning, stacklevel=2)
    return found


def check_weights(layers: Iterable[EdgeList], weight: bool | str, unused: list[str]) -> None:
    if weight and all(edges.weights is None for edges in layers):
        others = f"name one of {listed(unused)} as {option('weight')}, or " if unused else ""
        raise InputError(f"weights were asked for, but none were found: {others}leave weights off.")


def _count_linked(layers: list[EdgeList], size: int) -> int:
    linked = np.zeros(size, bool)
    for edges in layers:
        proper = edges.sources != edges.targets
        linked[edges.sources[proper]] = linked[edges.targets[proper]] = True
    return int(linked.sum())


def _from_one(network: ParsedNetwork, wanted: list[str]) -> list[EdgeList]:
    # In a table of all pairs, the layer 'none' holds those that are no edge.
    is_plain = not network.must_choose and not any(map(_means_no_tie, network.layers))
    if not wanted and len(network.layers) == 2 and is_plain:
        return list(network.layers.values())
    ids = dict.fromkeys(find_layer(network, name) for name in wanted or [""])
    return [network.layers[layer_id] for layer_id in ids]


def _means_no_tie(layer_id: str) -> bool:
    return key(layer_id) in ("none", "na", "notie", "no")


def find_layer(network: ParsedNetwork, wanted: str) -> str:
    """The id of the layer that is asked for."""
    names = {layer_id: edges.name for layer_id, edges in network.layers.items()}
    if not wanted and network.must_choose:
        raise InputError(f"{network.where}: {network.must_choose}")
    if not wanted and len(names) == 1:
        return next(iter(names))
    for matches in (
        [each for each, name in names.items() if name == wanted],
        [each for each in names if each == wanted.strip() != ""],
        [each for each, name in names.items() if name.casefold() == clean(wanted).casefold()],
    ):
        if len(matches) == 1:
            return matches[0]
    if list(names) == [UNLAYERED]:
        advice = f", or name one of {listed(network.unused)} as the layer in {option('columns')}"
        raise InputError(
            f"{network.where}: there is no layer {wanted!r}, only one unnamed layer. Leave out "
            f"{option('layers')}{advice if network.unused else ''}."
        )
    shown = [f"{n!r}" if i in (n, "") else f"{n!r} (id {i})" for i, n in list(names.items())[:40]]
    known = ", ".join(shown) + (" and more" if len(names) > 40 else "")
    example = tuple(name for name in names.values() if not _means_no_tie(name))[:2]
    problem = f"there is no layer {wanted!r}" if wanted else f"there are {len(names):,} layers"
    merging = f" All edges can be read as one layer with {option('columns', 'layer=')}."
    has_own_columns = network.format.startswith(("table of pairs", "adjacency matrix"))
    raise InputError(
        f"{network.where}: {problem}. Choose for A and B, as in {option('layers', example)}, from "
        f"{known}.{'' if has_own_columns else merging}"
    )


def _from_two(
    networks: list[ParsedNetwork], wanted: list[str]
) -> tuple[list[Hashable], list[EdgeList], list[str]]:
    names = (wanted * 2 or ["", ""])[:2]
    chosen = [
        each.layers[find_layer(each, name)] for each, name in zip(networks, names, strict=True)
    ]
    if chosen[0].name == chosen[1].name:
        chosen = [
            replace(edges, name=f"{edges.name} {number}") for number, edges in enumerate(chosen, 1)
        ]
    first, second = networks
    labels, chosen = on_shared_nodes([(first.ids, chosen[0]), (second.ids, chosen[1])])
    notes = [f"{Path(each.where).name}: {note}" for each in networks for note in each.notes]
    shared = len(first.ids) + len(second.ids) - len(labels)
    if shared < len(labels):
        notes.append(f"the two layers' sources share {shared:,} of {counted(len(labels), 'node')}")
    return labels, chosen, list(dict.fromkeys(notes))
