"""A fit in place of the model."""

import networkx as nx
import pandas as pd
import pytest

import analysis
from codiffusion import InputError, Model, Multiplex
from codiffusion.model.scenario import Scenario
from stochastic import simulate

QUICK = {"count": 1, "steps": 4, "runs": 100, "runs_per_pick": 2000, "seed": 1}
GRAPH = nx.disjoint_union(nx.star_graph(60), nx.star_graph(40))  # the centres are 0 and 61
NETWORK = Multiplex.from_networkx(GRAPH)
PEOPLE = pd.DataFrame({"node": range(102), "keen": [int(node > 60) for node in range(102)]})


@pytest.fixture(scope="module")
def adoptions():
    """The leaves of the smaller star are twenty times as keen."""
    factors = dict(zip(PEOPLE.node, 0.05 + 0.95 * PEOPLE.keen, strict=True))
    settings = {"initial_a": [0, 61], "initial_b": 0, "steps": 6, "runs": 1, "history": True}
    runs = simulate(Model(alpha=1), NETWORK, susceptibility=factors, seed=1, **settings)
    return analysis.history(runs)[["node", "adopted_a"]]


def test_a_plain_fit_is_its_model_on_its_network(adoptions):
    found = analysis.fit(adoptions, NETWORK, free=["k_a"])
    chosen = analysis.choose_first_adopters(found, **QUICK)
    by_parts = analysis.choose_first_adopters(found.model, found.network, **QUICK)
    assert chosen.dataset.equals(by_parts.dataset)
    assert chosen.nodes == [0]
    assert "leave out their uncertainty" in chosen.notes[0]
    for arguments in {"contagion": "B"}, {"initial_b": 3}:
        with pytest.raises(InputError, match="The fit's data have no B"):
            analysis.choose_first_adopters(found, **QUICK, **arguments)


def test_covariates_become_susceptibility_by_label(adoptions):
    found = analysis.fit(adoptions, NETWORK, free=["k_a"], covariates=["keen"], node_table=PEOPLE)
    backwards = nx.empty_graph(range(101, -1, -1))
    backwards.add_edges_from(GRAPH.edges)
    for network in None, Multiplex.from_networkx(backwards):
        chosen = analysis.choose_first_adopters(found, network, **QUICK)
        assert chosen.nodes == [61]
    scenario = Scenario.from_attributes(chosen.dataset.attrs)
    factors = dict(zip(scenario.network.labels, scenario.susceptibility.at(0)[:, 0], strict=True))
    [odds_ratio] = found.effects.estimate.filter(like="keen")
    assert factors[100] / factors[1] == pytest.approx(odds_ratio)
    assert analysis.repeat(chosen).dataset.identical(chosen.dataset)
    with pytest.raises(InputError, match="susceptibility cannot go with a fit that has covariates"):
        analysis.choose_first_adopters(found, susceptibility=2, **QUICK)
    with pytest.raises(InputError, match="not for 98 nodes of this network"):
        analysis.choose_first_adopters(found, Multiplex.from_networkx(nx.path_graph(200)), **QUICK)


def test_periods_and_what_was_not_identified_are_noted(adoptions):
    found = analysis.fit(adoptions, NETWORK, free=["k_a", "alpha"], period_effects=True)
    notes = " ".join(analysis.choose_first_adopters(found, **QUICK).notes)
    assert "did not identify" in notes
    assert "the mean of the factors of the fit's periods" in notes
