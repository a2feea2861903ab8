"""Measure the constants of the lattice front again, on one contagion alone.

Run ``python benchmarks/front_constants.py``, which takes about four minutes. It simulates A on
lattices from which nodes are removed at random, fits the constants to the sizes of its clusters,
and prints them as they stand in ``meanfield/lattice_front/constants.py``. B never spreads in these
runs: it only marks the removed nodes, which go dormant at once.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numba
import numpy as np
from scipy.optimize import least_squares

import stochastic
from codiffusion import Model, Topology
from codiffusion.model.rates import rates_of
from meanfield.lattice_front.constants import MEASURED, Constants
from meanfield.lattice_front.disc import first_adopter, grown, is_over
from meanfield.lattice_front.percolation import Lattice, lattice_of
from meanfield.lattice_front.random_layer import Lacking
from meanfield.lattice_front.scope import LATTICE_DEGREE, chances_of

SEED = 1
SETTINGS = 1500
RUNS = 200
SAMPLES = np.array([3, 6, 10, 15, 20, 26, 33, 41, 50, 62, 78, 100]) / 100  # of the steps
EARLY = np.array([0.5, 1.2, 3, 7])  # in mean times to adopt from one neighbour
LEVELS = np.array([0.01, 0.03, 0.1])  # of the adopted share at the last step


class Setting(NamedTuple):
    """One contagion, and the dilution of its lattice: a share at `onset`, or a rate from then."""

    alpha: float
    k: float
    tau: float
    side: int
    steps: int
    onset: int
    share: float
    rate: float

    @property
    def chances(self) -> np.ndarray:
        return chances_of(rates_of(Model(alpha=self.alpha, k_a=self.k)), 0, LATTICE_DEGREE)

    @property
    def times(self) -> np.ndarray:
        """When the adopted share is sampled."""
        return np.ceil(SAMPLES * self.steps).astype(int)

    @property
    def early_times(self) -> np.ndarray:
        """When survival is sampled: before the cluster can fill the lattice."""
        return np.ceil(EARLY / self.chances[1]).astype(int).clip(max=self.times[3])


def random_setting(rng: np.random.Generator) -> Setting:
    """A setting anywhere in the covered range, most often near the percolation threshold."""
    chance = 0.0
    while not 0.01 <= chance <= 0.65:
        alpha, k = rng.uniform(0.04, 2.2), 2 * math.exp(rng.normal(0, 0.9))
        chance = 1 / (1 + (4 * k) ** alpha)
    side = int(rng.choice([20, 40, 80, 140], p=[0.06, 0.2, 0.66, 0.08]))
    ranges = [(0.1, 0.42), (0.42, 0.68), (0.68, 1), (1, 1)]
    transmissibility = rng.uniform(*ranges[rng.choice(4, p=[0.05, 0.55, 0.33, 0.07])])
    kind = rng.choice(["none", "fixed", "sudden", "gradual"], p=[0.45, 0.12, 0.13, 0.3])
    onset, share, rate = 0, 0.0, 0.0
    if kind == "fixed":
        share = rng.uniform(0, 1 - transmissibility)
        transmissibility /= 1 - share
    elif kind != "none":
        onset = math.ceil(rng.uniform(0.02, 0.5) * side / (2 * chance))
        if kind == "sudden":
            share, transmissibility = rng.uniform(0.2, 0.9), 1.0
        else:
            rate = chance * 10 ** rng.uniform(-2, -0.1)
            transmissibility = min(rng.uniform(0.5, 1.1), 1.0)
    lost = chance * (1 - transmissibility)
    steps = min(math.ceil(1.2 * side / chance), 1000)
    tau = lost / (lost + transmissibility)
    return Setting(alpha, k, tau, side, steps, min(onset, steps), share, rate)


def adopted_shares(setting: Setting, seed: int) -> np.ndarray:
    """(run, sample): the adopted share."""
    nodes = setting.side**2
    # With so large a K, B pulls through epsilon alone.
    model = Model(
        alpha=setting.alpha,
        tau_a=setting.tau,
        tau_ab=setting.tau,
        k_a=setting.k,
        tau_b=1.0,
        k_b=1e300,
        epsilon_b=setting.rate / (1 - setting.rate),
    )
    runs = stochastic.simulate(
        model,
        Topology("lattice", "lattice", nodes),
        runs=RUNS,
        steps=setting.steps,
        initial_b=round(setting.share * nodes),
        entry_b=setting.onset,
        seed=seed,
        workers=1,
    )
    return runs["adopted"].values[:, setting.times, 0]


def survival(setting: Setting, seed: int) -> np.ndarray:
    """At each early time, the share of runs in which some node is still exposed."""
    if setting.share or setting.rate:
        return np.full(len(EARLY), np.nan)
    side, times = min(setting.side, 40), setting.early_times
    runs = stochastic.simulate(
        Model(alpha=setting.alpha, tau_a=setting.tau, k_a=setting.k),
        Topology("lattice", "lattice", side**2),
        runs=RUNS,
        steps=times[-1],
        initial_b=0,
        history=True,
        seed=seed,
        workers=1,
    )
    adopted, dormant = (
        runs["history"].sel(event=event).fillna(np.inf).values.reshape(RUNS, side, side)
        for event in ("A", "dormant")
    )
    # A carrier exposes nodes until it goes dormant, or its last neighbour adopts.
    last = np.max([np.roll(adopted, shift, axis) for shift in (1, -1) for axis in (1, 2)], axis=0)
    ends = np.where(adopted < np.inf, np.minimum(last, dormant), 0).max(axis=(1, 2))
    return (ends[:, None] > times).mean(axis=0)


def observed(setting: Setting, seed: int) -> np.ndarray:
    """The means and standard deviations of the adopted share, its levels, and survival."""
    shares = adopted_shares(setting, seed)
    reached = (shares[:, -1:] >= LEVELS).mean(axis=0)
    alive = survival(setting, seed + SETTINGS)
    return np.hstack([shares.mean(axis=0), shares.std(axis=0), reached, alive])


@numba.njit(error_model="numpy")
def predicted(constants: Constants, cases: np.ndarray, times: np.ndarray) -> np.ndarray:
    """The same from the theory. A case is a `Lattice`, then the onset, the share and the rate."""
    count = len(SAMPLES)
    figures = np.zeros((len(cases), 2 * count + len(LEVELS) + len(EARLY)))
    for row in range(len(cases)):
        nodes, one, two, synergy, tau_a, tau_ab, offset, onset, share, rate = cases[row]
        lattice = Lattice(nodes, one, two, synergy, tau_a, tau_ab, offset)
        steps = times[row, count - 1]
        disc, naive = first_adopter(lattice), 1.0
        mean = square = 0.0  # over the runs that have ended
        for time in range(steps):
            marked, hazard = share * (time == onset), rate * (time >= onset)
            naive, before = naive - marked, disc
            if not is_over(disc):
                disc = grown(constants, lattice, disc, Lacking(naive, marked, hazard))
            naive *= 1 - hazard
            ended, second = before.survival - disc.survival, disc.adopted**2 * (1 + disc.spread**2)
            mean, square = mean + ended * disc.adopted, square + ended * second
            for index in range(times.shape[1]):
                if times[row, index] == time + 1 and index >= count:
                    figures[row, count + len(LEVELS) + index] = disc.survival
                elif times[row, index] == time + 1:
                    figures[row, index] = total = mean + disc.survival * disc.adopted
                    variance = square + disc.survival * second - total**2
                    figures[row, count + index] = math.sqrt(max(variance, 0.0))
            if (ended := ended + disc.survival * (time + 1 == steps)) > 1e-9:
                spread = max(disc.spread, 1e-3)
                for index, level in enumerate(LEVELS):
                    margin = math.log(disc.adopted / level) / spread - spread / 2
                    figures[row, 2 * count + index] += ended * math.erfc(-margin / 2**0.5) / 2
    return figures


def tolerances(figures: np.ndarray) -> np.ndarray:
    """The sampling error of each figure, and an allowance for what the laws must miss."""
    mean, deviation, chance = np.split(figures, [len(SAMPLES), 2 * len(SAMPLES)], axis=1)
    error = np.sqrt(deviation**2 / RUNS + (mean / RUNS) ** 2 + 1e-4 * mean + 1e-7)
    # The chances count for more, since the weights of the outcomes rest on them alone.
    binomial = np.sqrt(np.abs(chance * (1 - chance)) / RUNS + 2.5e-5) / 1.5
    return np.hstack([error, 3 * error, binomial])


def constants_from(values: np.ndarray) -> Constants:
    parts = np.split(values, np.cumsum([len(law) for law in MEASURED])[:-1])
    return Constants(*(tuple(part.tolist()) for part in parts))


def theory(settings: list[Setting]) -> Callable[[np.ndarray], np.ndarray]:
    """The predicted figures (setting, figure), as a function of all constants in a row."""
    lattices = [lattice_of(each.chances, each.tau, each.tau, each.side**2) for each in settings]
    cases = np.hstack([lattices, [(each.onset, each.share, each.rate) for each in settings]])
    times = np.array([[*each.times, *each.early_times] for each in settings])
    return lambda values: predicted(constants_from(values), cases, times)


def fitted(settings: list[Setting], figures: np.ndarray) -> np.ndarray:
    """The constants that fit best, searched from the first digit of those in use."""
    predict = theory(settings)
    values = np.array([float(f"{value:.1g}") for value in np.hstack(MEASURED)])
    # Weights from the runs themselves would favour the settings in which few runs died by chance.
    allowed = tolerances(figures)
    for _ in range(2):
        values = least_squares(
            lambda values, allowed: np.nan_to_num((predict(values) - figures) / allowed).ravel(),
            values,
            args=(allowed,),
            x_scale="jac",
            ftol=2e-3,
        ).x
        allowed = tolerances(predict(values))
    return values


def main() -> None:
    rng = np.random.default_rng(SEED)
    settings = [random_setting(rng) for _ in range(SETTINGS)]
    figures = np.array([observed(each, SEED + number) for number, each in enumerate(settings)])
    values = fitted(settings, figures)
    print("MEASURED = Constants(")
    for name, law in constants_from(values)._asdict().items():
        print(f"    {name}={tuple(float(f'{value:.4g}') for value in law)},")
    print(")")
    last, predict = len(SAMPLES) - 1, theory(settings)
    noise = np.sqrt(np.mean(figures[:, 2 * last + 1] ** 2) / RUNS)
    print(f"Root mean square error of the last adopted share (sampling alone: {noise:.4f})")
    for name, constants in (("these", values), ("those in use", np.hstack(MEASURED))):
        errors = (predict(constants) - figures)[:, last]
        print(f"  with {name}: {np.sqrt(np.mean(errors**2)):.4f}")


if __name__ == "__main__":
    main()
