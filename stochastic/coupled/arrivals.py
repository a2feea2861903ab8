"""First adopters, by the rules of `codiffusion.model.starts.placement`.

A start reads its random numbers by place, and not from a stream. So it chooses the same nodes
however many numbers the other start has used.
"""

from typing import NamedTuple

import numpy as np

from codiffusion._numba.compiling import linked_in_place
from codiffusion._numba.intrinsics import int64, keep_small
from codiffusion.model.compiled import Record, record_type
from codiffusion.model.states import DORMANT
from stochastic.compiled.rate_tables import DORMANCY, STATE_MASK

RULE = record_type(
    *((name, np.int64) for name in ("contagion", "wanted", "length", "named", "same", "dormant"))
)


class Arrivals(NamedTuple):
    """The start that is tried, which chooses first, and then that of the other contagion."""

    rules: np.ndarray  # (start), of RULE
    nodes: np.ndarray  # (start, place), in order of preference
    tie_ends: np.ndarray  # (start, place): the end of the group that a place ties with
    draws: np.ndarray  # (start, purpose, place): uniform numbers for shuffling and for dormancy
    shuffled: np.ndarray  # (place)
    is_taken: np.ndarray  # (node)
    is_named_dormant: np.ndarray  # (node)


@linked_in_place
def list_arrivals(
    arrivals: Arrivals,
    codes: np.ndarray,
    rates: Record,
    time: int,
    changing: np.ndarray,
    events: np.ndarray,
) -> int:
    """List who adopts first at this time, then who of them goes dormant. Return how many."""
    keep_small()
    end_of_first = _list_adopters(arrivals, int64(0), codes, rates, time, changing, int64(0))
    adopters = _list_adopters(arrivals, int64(1), codes, rates, time, changing, end_of_first)
    count = adopters
    for start in range(2):
        first, end = (0, end_of_first) if start == 0 else (end_of_first, adopters)
        wanted = arrivals.rules[start].dormant
        for index in range(first, end):
            node = changing[index]
            events[index] = 2 * arrivals.rules[start].contagion
            arrivals.is_taken[node] = False
            # In selection sampling, each is drawn with the chance wanted / left.
            is_drawn = arrivals.draws[start, 1, index - first] * (end - index) < wanted
            if is_drawn:
                wanted -= 1
            if is_drawn or arrivals.is_named_dormant[node]:
                changing[count], events[count] = node, DORMANCY
                count += 1
    return count


@linked_in_place
def _list_adopters(
    arrivals: Arrivals,
    start: int,
    codes: np.ndarray,
    rates: Record,
    time: int,
    changing: np.ndarray,
    first: int,
) -> int:
    """List the first adopters of one start from the position `first` on. Return the end."""
    keep_small()
    rule, shuffled, end = arrivals.rules[start], arrivals.shuffled, first
    if rates.entry[rule.contagion] != time:
        return end
    if rule.same:
        for index in range(first):
            changing[first + index] = changing[index]
        return 2 * first
    for place in range(rule.length):
        shuffled[place] = arrivals.nodes[start, place]
    for place in range(rule.length):
        # A named node that may not start is lost. Any other makes way for the next.
        if rule.wanted == (place if rule.named else end - first):
            break
        # This is one step of a Fisher-Yates shuffle among the nodes that tie.
        ties = arrivals.tie_ends[start, place] - place
        pick = place + int64(arrivals.draws[start, 0, place] * ties)
        node, shuffled[pick] = shuffled[pick], shuffled[place]
        state = codes[node] & STATE_MASK
        may_start = rates.factors[state, rule.contagion] > 0 and not DORMANT[state]
        if may_start and (rule.named or not arrivals.is_taken[node]):
            changing[end], arrivals.is_taken[node] = node, True
            end += 1
    return end
