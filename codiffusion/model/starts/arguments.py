"""From `initial_a`, `dormant` and the like to checked starts."""

import re
from collections.abc import Hashable, Iterable
from dataclasses import replace
from numbers import Integral, Real

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.model.starts.placement import Start, Starts
from codiffusion.model.states import CONTAGIONS
from codiffusion.networks.selection import positions_of
from codiffusion.networks.topology import Network

Initial = int | float | str | Iterable[Hashable]

_SMALLEST_SHARE = 1e-30


def checked_starts(
    network: Network,
    steps: int,
    initial_a: Initial,
    initial_b: Initial,
    entry_a: int,
    entry_b: int,
    dormant: Initial | None = None,
) -> Starts:
    a = _checked_start("initial_a", initial_a, network)
    if isinstance(initial_b, str) and initial_b == "same":
        b = Start(a.count, same=True)
    else:
        b = _checked_start("initial_b", initial_b, network)
    a = replace(a, entry=checks.whole_number("entry_a", entry_a, 0, steps))
    b = replace(b, entry=checks.whole_number("entry_b", entry_b, 0, steps))
    return (a, b) if dormant is None else _with_dormant((a, b), checks.plain(dormant), network)


def checked_shares(
    steps: int, initial_a: Initial, initial_b: Initial, entry_a: int, entry_b: int
) -> Starts:
    """The starts in an infinite population."""
    a = Start(0, entry=checks.whole_number("entry_a", entry_a, 0, steps))
    b = Start(0, entry=checks.whole_number("entry_b", entry_b, 0, steps))
    a = replace(a, share=_share("initial_a", initial_a))
    b = replace(b, share=_share("initial_b", initial_b))
    if a.entry == b.entry and a.share + b.share > 1:
        raise InputError(
            f"initial_a and initial_b start on different nodes, so they must sum to at most 1, "
            f"not {a.share:g} + {b.share:g}."
        )
    return a, b


def _share(name: str, initial: object) -> float:
    initial = checks.plain(initial)
    if isinstance(initial, Integral) and not isinstance(initial, bool) and int(initial) > 0:
        raise InputError(
            f"{name}={initial} is a count, but the theory's population is infinite. Give a share "
            "as a float, such as 0.01. For a few first adopters, use meanfield.extinction."
        )
    if not isinstance(initial, Real):
        raise InputError(
            f"{name} must be a share from 0 to 1, not {checks.shown(initial)}. These equations "
            "start A and B on different, random nodes. For named nodes or hubs, or the same nodes "
            "for both, use message passing."
        )
    share = checks.number(name, initial, 0, 1)
    if 0 < share < _SMALLEST_SHARE:
        raise InputError(f"{name} must be 0 or at least {_SMALLEST_SHARE:g}, not {share:g}.")
    return share


def _checked_start(name: str, initial: object, network: Network) -> Start:
    initial = checks.plain(initial)
    if isinstance(initial, Real):
        start = Start(_count(name, initial, network.size))
    elif isinstance(initial, str) and (match := re.fullmatch(r"hubs(?::(\d{1,18}))?", initial)):
        start = Start(int(match[1] or 1), hubs=True)
    elif isinstance(initial, Iterable) and not isinstance(initial, str | bytes):
        nodes = positions_of(name, initial, network.labels)
        start = Start(len(nodes), named=nodes)
    else:
        raise InputError(
            f"{name} must be a count, a share, a list of nodes, 'hubs:COUNT' or, for initial_b, "
            f"'same'; not {checks.shown(initial)}. A single node goes in a list too."
        )
    if start.count > network.size:
        raise InputError(
            f"{name} asks for {start.count:,} initial adopters, "
            f"but there are only {network.size:,} nodes."
        )
    return start


def check_same_step(starts: Starts, adoption: str, network: Network) -> None:
    """Refuse two starts that cannot both be placed."""
    a, b = starts
    if b.same:
        if adoption == "exclusive":
            raise InputError(
                "initial_b='same' starts both contagions on the same nodes, "
                "but under exclusive adoption a node holds only one."
            )
        if a.entry != b.entry:
            raise InputError(
                f"initial_b='same' starts both contagions together, but entry_a is {a.entry} and "
                f"entry_b is {b.entry}. Make them equal, or name the nodes for both."
            )
    elif a.entry != b.entry:
        return
    elif a.named is not None and b.named is not None:
        shared = set(a.named) & set(b.named)
        if shared and adoption == "exclusive":
            raise InputError(
                f"initial_a and initial_b both name the node {network.labels[min(shared)]!r}, "
                "but under exclusive adoption a node holds only one contagion."
            )
    elif a.count + b.count > network.size:
        raise InputError(
            f"initial_a and initial_b ask for {a.count:,} + {b.count:,} different "
            f"initial adopters, but there are only {network.size:,} nodes."
        )


def count_or_share(name: str, value: Real) -> int | float:
    """An int is a count, and a float up to 1 a share. A whole float above 1 is a count too."""
    if isinstance(value, Integral) or float(value) >= 2:
        return checks.whole_number(f"{name}, as a count,", value)
    return checks.number(f"{name}, as a share,", value, 0, 1)


def _count(name: str, value: Real, size: int) -> int:
    amount = count_or_share(name, value)
    count = amount if isinstance(amount, int) else round(amount * size)
    if count == 0 and value != 0:
        raise InputError(
            f"{name}={value} is less than one of {size:,} nodes. Give a larger share, or a count."
        )
    return count


def _with_dormant(starts: Starts, dormant: object, network: Network) -> Starts:
    if isinstance(dormant, Real):
        count = _count("dormant", dormant, network.size)
        if not count:
            return starts
        dormant = f"{_only_contagion_with(count, starts)}:{count}"
    if isinstance(dormant, str):
        return _dormant_by_contagion(starts, dormant, network.size)
    if isinstance(dormant, bytes) or not isinstance(dormant, Iterable):
        raise _not_understood(dormant)
    nodes = set(positions_of("dormant", dormant, network.labels))
    if others := nodes.difference(*(start.named or () for start in starts)):
        raise InputError(
            f"dormant names the node {checks.shown(network.labels[min(others)])}, which neither "
            "initial_a nor initial_b names. Only a holder of A or B can be dormant, so name it "
            "there too, as in initial_b=ring, dormant=ring."
        )
    a, b = (
        replace(start, dormant=tuple(sorted(nodes.intersection(start.named or ()))) or 0)
        for start in starts
    )
    return a, b


def _only_contagion_with(count: int, starts: Starts) -> str:
    a, b = starts
    if count > max(a.count, b.count):
        raise InputError(
            f"dormant asks for {count:,} first adopters of one contagion, but A has {a.count:,} "
            f"and B has {b.count:,}. Only a holder can be dormant, so ask for as many first "
            "adopters, as in initial_b=0.3, dormant=0.3. For all of both, write dormant='A,B'."
        )
    if count <= min(a.count, b.count) and not b.same:
        raise InputError(
            f"dormant asks for {count:,} of the first adopters, and both contagions have that "
            f"many. Say whose: 'A:{count}', 'B:{count}' or 'A:{count},B:{count}'."
        )
    return "A" if count <= a.count else "B"


def _dormant_by_contagion(starts: Starts, text: str, size: int) -> Starts:
    """For "B", "B:5", "B:0.1" and "A:5,B:5"."""
    changed = dict(zip(CONTAGIONS, starts, strict=True))
    parts = [re.fullmatch(r"\s*([AB])(?::(\d{1,18}|\d?\.\d+))?\s*", p) for p in text.split(",")]
    amounts = {part[1]: part[2] for part in parts if part}
    if len(amounts) < len(parts):
        raise _not_understood(text)
    for contagion, amount in amounts.items():
        start = changed[contagion]
        if amount is None:
            changed[contagion] = replace(start, dormant="all")
            continue
        number: Real = int(amount) if amount.isdecimal() else float(amount)  # type: ignore[assignment]
        count = _count("dormant", number, size)
        if count > start.count:
            raise InputError(
                f"dormant asks for {count:,} first adopters of {contagion}, but there are only "
                f"{start.count:,}. Raise initial_{contagion.lower()}."
            )
        changed[contagion] = replace(start, dormant=count)
    return changed["A"], changed["B"]


def _not_understood(dormant: object) -> InputError:
    return InputError(
        "dormant must be a list of nodes, a count, a share, 'B' for all first adopters of B, or "
        f"counts such as 'A:5,B:10'; not {checks.shown(dormant)}."
    )
