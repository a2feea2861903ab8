import networkx as nx
import pytest

import meanfield
from codiffusion import InputError, Model, Multiplex, Topology
from codiffusion.model.scenario import Scenario
from meanfield.problem import problem_of
from meanfield.theories import THEORIES, theory_named

MODEL = Model(0.8, 0.02, 0.05)


def problem_on(network, initial_a=0.05, initial_b=0.05, time="discrete", dormant=None):
    starts = {"initial_a": initial_a, "initial_b": initial_b, "dormant": dormant}
    return problem_of(Scenario.checked(MODEL, network, steps=20, time=time, **starts), 1, runs=1)


def beside_a_random_layer(graph, **options):
    graph = nx.convert_node_labels_to_integers(graph)
    return Multiplex.from_networkx(graph, nx.random_regular_graph(4, len(graph), seed=0), **options)


@pytest.mark.parametrize(
    ("network", "feature"),
    [
        (lambda: Topology("er", "rrg", 2000), None),
        (lambda: Topology("ba", "rrg", 2000), None),
        (lambda: Topology("ws", "rrg", 2000), "clustered"),
        (lambda: Topology("rrg", "same", 2000), "share 100% of their edges"),
        (lambda: Topology("rrg", "rrg", 200), "small"),
        (lambda: beside_a_random_layer(nx.grid_2d_graph(40, 40)), "front"),
        (lambda: beside_a_random_layer(nx.gn_graph(1000, seed=0), direction="reverse"), "directed"),
        (lambda: beside_a_random_layer(nx.karate_club_graph(), weight=True), "weighted"),
        (lambda: beside_a_random_layer(nx.caveman_graph(3, 5)), "3 large components"),
    ],
)
def test_structure_that_degrees_do_not_show_is_named(network, feature):
    found = THEORIES["master-equation"].unmet(problem_on(network()))
    assert feature in "; ".join(found) if feature else found == ()


def test_the_layer_of_an_absent_contagion_does_not_count():
    assert THEORIES["master-equation"].unmet(problem_on(Topology(nodes=1600), initial_a=0)) == ()


def test_chosen_starts_go_against_the_theories_of_degrees():
    problem = problem_on(Topology("rrg", "rrg", 1000), initial_a="hubs:40")
    assert THEORIES["master-equation"].unmet(problem) == (
        "A starts from chosen nodes, not random ones",
    )


@pytest.mark.parametrize("name", THEORIES)
def test_no_theory_takes_sequential_steps(name):
    problem = problem_on(Topology(nodes=400), 1, 1, time="sequential")
    assert "sequential" in THEORIES[name].obstacle(problem)


@pytest.mark.parametrize("name", ["mean-field", "master-equation"])
@pytest.mark.parametrize(
    ("start", "reason"),
    [
        ({"initial_b": "same"}, "hold both"),
        ({"initial_a": [1, 2], "initial_b": [2, 3]}, "hold both"),
        ({"dormant": "B"}, "dormant"),
    ],
)
def test_the_equations_refuse_a_start_that_they_cannot_take(name, start, reason):
    assert reason in THEORIES[name].obstacle(problem_on(Topology("rrg", "rrg", 100), **start))


@pytest.mark.parametrize(
    ("options", "message"),
    [({"time": "sequential"}, "no theory describes"), ({"initial_b": "same"}, "message passing")],
)
def test_solve_refuses_another_set_up(options, message):
    with pytest.raises(InputError, match=message):
        meanfield.solve(MODEL, **options)


@pytest.mark.parametrize("spelling", ["master-equation", "master_equation", "Master equations"])
def test_a_theory_is_known_by_its_variable_and_its_title_too(spelling):
    assert theory_named("closure", spelling) is THEORIES["master-equation"]
