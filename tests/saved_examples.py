"""Write an example of each kind of result for a new format: `python -m tests.saved_examples`."""

import json
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import xarray as xr

import analysis
import meanfield
import stochastic
from codiffusion import Model, Multiplex, Topology, save
from codiffusion.results.attributes import FORMAT_VERSION
from codiffusion.results.storage import dataset_of


def examples():
    return examples_of_format_2() | examples_new_in_format_3()


def examples_new_in_format_3():
    model = Model(0.8, 0.1, 0.2, 4, 4, epsilon_a=0.02, epsilon_b=0.02, a_given_b=0.5, b_given_a=3)
    plain, small = Model(1.2, 0.1, 0.05, alpha_b=0.9), Topology("er:4", "er:4", 60)
    first, second = small.draw(seed=1), small.draw(seed=2)
    people = pd.DataFrame({"node": range(60), "age": np.arange(60) % 7, "side": ["Å", "=1"] * 30})
    start = {"initial_a": 4, "initial_b": 4, "history": True, "seed": 1}
    factors = 1.1 ** people["age"]
    runs = stochastic.simulate(model, first, runs=2, steps=3, susceptibility=factors, **start)
    resumed = stochastic.resume(runs, network=second, steps=3, seed=2)
    found = analysis.fit(
        analysis.history(resumed.isel(run=[0])),
        {0: first, 3: second},
        free=["k_a", "k_b"],
        model=model,
        covariates=["age", "side"],
        node_table=people,
        period_effects=True,
        end=6,
        seed=1,
    )
    mixed, shares = Topology("mixed:3", "complete", 1000), {"initial_a": 0.05, "initial_b": 0.05}
    return {
        "resumed": resumed,
        "fit_with_effects": found,
        "forecast": found.forecast(2, runs=3, without="interaction", seed=1),
        "choice": analysis.choose_first_adopters(
            model, first, count=2, steps=4, runs_per_pick=500, runs=100, seed=1
        ),
        "theory_sweep": analysis.sweep(
            plain, mixed, over={"b_given_a": [1, 2]}, theory="mean-field", steps=10, **shares
        ),
        "spread": meanfield.solve(plain, nodes=1000, steps=4, **shares),
        "final_size": meanfield.final_size(plain, **shares),
        "sensitivity": meanfield.sensitivity(plain, steps=3, **shares),
        "tipping_point": meanfield.tipping_point(plain, "initial_a", (1e-4, 0.3), initial_b=0),
        "settled_comparison": analysis.compare(
            plain, mixed, runs="auto", max_runs=200, steps=4, seed=1, **shares
        ),
    }


def examples_of_format_2():
    model = Model(0.8, 0.1, 0.2, k_b=1.5, epsilon_a=0.01)
    plain, small = Model(0.8, 0.02, 0.05), Topology(nodes=16)
    named = Multiplex.from_networkx(nx.path_graph(["007", "Åsa", "=1+1", 4]))
    club = Multiplex.from_networkx(nx.karate_club_graph())
    start = {"initial_a": 2, "initial_b": 0, "seed": 1}
    cascade = analysis.history(
        stochastic.simulate(plain, club, runs=1, steps=8, history=True, **start)
    )
    over = {"layer_b": ["rrg:3", "er:2"], "initial_a": [1, "hubs:2"], "epsilon_b": [0, 0.1]}
    sweep = analysis.sweep(model, small, over=over, runs=2, steps=10, seed=1, progress=False)
    runs = stochastic.simulate(plain, Topology(nodes=100), runs=50, steps=40, seed=1)
    return {
        "runs": stochastic.simulate(
            model, small, runs=2, steps=4, time="sequential", initial_a=3, initial_b="same", seed=1
        ),
        "history": stochastic.simulate(
            model, named, runs=2, steps=4, initial_a=["007"], dormant=["007"], history=True, seed=1
        ),
        "theory": meanfield.solve(model, closure="master-equation", degree=3, steps=4),
        "message_passing": meanfield.message_passing(model, named, steps=4, placements=2, seed=1),
        "front": meanfield.front(plain, nodes=400, steps=6),
        "sweep": sweep,
        "comparison": analysis.compare(plain, Topology(nodes=400), runs=6, steps=12, seed=1),
        "exact_fit": analysis.fit(cascade, club, free=["k_a", "tau_a"], end=8, seed=1),
        "sampled_fit": analysis.fit(
            cascade.drop(columns="dormant"),
            club,
            free=["k_a", "tau_a"],
            end=8,
            chains=2,
            effective_samples=50,
            seed=1,
        ),
        "curve_fit": analysis.fit_curves(meanfield.solve(plain, steps=12), free=["k_a"]),
        "summary": analysis.summarise(sweep),
        "inflections": analysis.inflections(runs.isel(run=[0, 1])),
        "modes": analysis.mode_map(runs),
    }


if __name__ == "__main__":
    results = examples()
    folder = Path(__file__).with_name("saved") / f"v{FORMAT_VERSION}"
    folder.mkdir()  # an existing folder is never rewritten
    for name, result in results.items():
        save(result, folder / f"{name}.nc")
        dataset = dataset_of(result)
        if isinstance(dataset, xr.DataArray):
            dataset = dataset.to_dataset(promote_attrs=True)
        (folder / f"{name}.json").write_text(json.dumps(dataset.to_dict()) + "\n")
