"""Measure how often the interval of a mean ceiling (Gaffke's bound) misses the true mean.

    python benchmarks/intervals.py [--samples 4000] [--seed 0]

It takes less than a minute. Each end of a 95% interval may miss in 2.5% of the samples.
"""

import argparse

import numpy as np
import pandas as pd

from analysis.intervals import share_interval, student_interval

# Of each distribution, its mean and how to draw from it.
DISTRIBUTIONS = {
    "uniform": (0.5, lambda rng, shape: rng.random(shape)),
    "skewed, beta(0.2, 2)": (0.2 / 2.2, lambda rng, shape: rng.beta(0.2, 2, shape)),
    "near both ends, beta(0.05, 0.05)": (0.5, lambda rng, shape: rng.beta(0.05, 0.05, shape)),
    "a branch of 3% at the top": (
        0.03 + 0.97 * 0.1,
        lambda rng, shape: np.where(rng.random(shape) < 0.03, 1, rng.uniform(0, 0.2, shape)),
    ),
    "0, 0.5 or 1": (0.65, lambda rng, shape: rng.choice([0, 0.5, 1], shape, p=[0.3, 0.1, 0.6])),
}


def main(samples: int, seed: int) -> None:
    rng, rows = np.random.default_rng(seed), []
    for name, (mean, draw) in DISTRIBUTIONS.items():
        for runs in (5, 20, 100):
            values, row = draw(rng, (samples, runs)), {"distribution": name, "runs": runs}
            for method, interval in (("Gaffke", share_interval), ("Student", student_interval)):
                low, high = interval(values)
                row[method] = f"{max((mean < low).mean(), (mean > high).mean()):.1%}"
            rows.append(row)
    print(f"Misses at the worse end of a 95% interval, of {samples:,} samples")
    print(pd.DataFrame(rows).to_string(index=False))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--samples", type=int, default=4000)
    parser.add_argument("--seed", type=int, default=0)
    main(**vars(parser.parse_args()))
