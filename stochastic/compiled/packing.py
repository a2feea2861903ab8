"""From cells and starts to the arrays that compiled code reads."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from codiffusion.model.kernel import is_spontaneous
from codiffusion.model.parameters import kernels_of
from codiffusion.model.starts import Start
from codiffusion.model.states import CONTAGIONS
from codiffusion.model.transitions import chance, transitions
from stochastic.compiled.cells import CELL, DORMANCY, STATES
from stochastic.compiled.first_adopters import NAMED_DORMANT, START, Candidates
from stochastic.jobs import Cell, Setup


def packed_cells(cells: Sequence[Cell]) -> np.ndarray:
    return np.frombuffer(bytearray().join(map(_packed_cell, cells)), CELL)


@lru_cache(maxsize=8192)
def _packed_cell(cell: Cell) -> bytes:
    model, packed = cell.model, np.zeros(1, CELL)
    tau, after, may_adopt = (packed[name][0] for name in ("tau", "after", "may_adopt"))
    after[:] = np.arange(STATES)[:, None]
    for row in transitions(model.adoption):
        if row.is_adoption:
            contagion = CONTAGIONS.index(row.cause)
            after[row.source, 2 * contagion] = row.target
            may_adopt[contagion] |= 1 << row.source
        else:
            tau[row.source] = chance(row, model.adoption, model.taus)
            after[row.source, DORMANCY] = row.target
    adopted = after[:, 0:DORMANCY:2]
    after[:, 1:DORMANCY:2], packed["stays_active"] = after[adopted, DORMANCY], 1 - tau[adopted]
    packed["dormancy_hazard"] = [abs(math.log1p(-each)) if each < 1 else math.inf for each in tau]
    kernels = kernels_of(model)
    packed["kernel_a"], packed["kernel_b"] = map(tuple, kernels)
    packed["spontaneous"], packed["entry"] = any(map(is_spontaneous, kernels)), cell.entries
    return packed.tobytes()


def packed_candidates(setup: Setup, first_adopters: Sequence[Start]) -> Candidates:
    starts, marks = np.zeros(2, START), np.zeros(setup.size, np.uint8)
    rows, tie_ends = np.empty((3, setup.size), np.int32), np.empty((2, setup.size), np.int32)
    ordered = sorted(enumerate(first_adopters), key=lambda pair: pair[1].freedom)
    for order, (contagion, start) in enumerate(ordered):
        nodes, ends = start.candidates(setup.layers[contagion], setup.size)
        rows[order, : len(nodes)], tie_ends[order, : len(nodes)] = nodes, ends
        named, dormant = start.named is not None, start.dormant_at_random
        starts[order] = contagion, start.count, len(nodes), named, start.same, dormant
        if start.dormant_by_name:
            marks[list(start.dormant_by_name)] = NAMED_DORMANT
    return Candidates(starts, rows, tie_ends, marks)
