"""Where message passing can be solved, where it can be trusted, and what it takes."""

from typing import cast

from codiffusion import limits
from codiffusion.model.kernel import adoption_chance, pull
from codiffusion.model.parameters import Model, kernels_of
from codiffusion.model.starts import Starts
from codiffusion.model.states import CONTAGIONS
from codiffusion.networks.families import Complete, Mixed
from codiffusion.networks.layers import Graph
from codiffusion.networks.topology import Network, families_of, layers_of
from meanfield.cavity.blocks import LANES
from meanfield.cavity.pairs import Pairs, pairs_of
from meanfield.cavity.triangles import in_tree

# The integrator of continuous time keeps a dozen copies of the laws.
_BYTES_PER_PAIR = {"discrete": 1300, "continuous": 7500}
_FEW = 10


def stored_layers(network: Network, seed: int, placement: int) -> tuple[Graph, Graph]:
    """The layers of a network that has no `obstacle`."""
    return cast(tuple[Graph, Graph], layers_of(network, seed, placement))


def obstacle(network: Network, time: str) -> str | None:
    """Why message passing cannot be solved, if it cannot."""
    if time == "sequential":
        return (
            "Message passing has no equations for time='sequential'. "
            "Use 'discrete' or 'continuous', or simulate."
        )
    if any(isinstance(family, Mixed | Complete) for family in families_of(network)):
        return (
            "Message passing needs fixed edges, and a 'mixed' or 'complete' layer stores none. "
            "Use meanfield.solve, which is exact for a large population on such layers."
        )
    most = limits.MAX_RESULT_BYTES // _BYTES_PER_PAIR[time]
    if network.size > most or _fewest_pairs(stored_layers(network, 0, 0)) > most:
        return (
            f"Message passing in {time} time takes up to {most:,} nodes and as many edges. "
            "Use a part of the network, or meanfield.solve."
        )
    return None


def caveat(model: Model, network: Network, starts: Starts) -> str | None:
    """What to know if a contagion has so few sources that luck decides its course.

    A loop returns any small chance of adopting, enlarged, so the theory follows the luckiest runs.
    """
    few, layers = [], stored_layers(network, 0, 0)
    for name, start, kernel, layer in zip(
        CONTAGIONS, starts, kernels_of(model), layers, strict=True
    ):
        active = start.count - start.dormant_at_random - len(start.dormant_by_name)
        unaided = network.size * adoption_chance(pull(kernel, 0.0), 0.0)  # adopters in a step
        if (active or unaided) and active < _FEW and unaided < 1 and not in_tree(layer).all():
            few.append(name)
    if not few:
        return None
    return (
        f"Fewer than {_FEW} nodes start to spread {' and '.join(few)}, on a network with loops. "
        "Message passing then overlooks the runs that start slowly or die out, and can be far too "
        "high. Check it with analysis.compare, or start from more nodes."
    )


def _fewest_pairs(layers: tuple[Graph, Graph]) -> int:
    return max(len(layer.targets) for layer in layers) // 2


def memory(pairs: Pairs, time: str) -> int:
    """Roughly the bytes of one solution. More than the limit are refused."""
    size = len(pairs.sides) * LANES * _BYTES_PER_PAIR[time]
    advice = "Use a part of the network, or a smaller longest_loop."
    limits.check_result_size(size, "Message passing on this network", advice)
    return size


def work(network: Network, steps: int, time: str) -> float:
    """Roughly the CPU seconds of one placement. Adoption mostly ends within 400 steps."""
    layers = stored_layers(network, 0, 0)
    if (count := _fewest_pairs(layers)) > 100_000:  # too many to look for their loops
        per_step = 1e-6 * count
    else:
        pairs = pairs_of(layers, 4)
        per_step = 5e-7 * len(pairs.sides) * LANES + 2e-8 * len(pairs.triangles.thirds) * LANES
    return (1e-4 + per_step) * min(steps, 400) * (1 if time == "discrete" else 4)
