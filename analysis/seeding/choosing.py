"""`choose_first_adopters`: check the question, search, and score."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Literal

import numpy as np

from analysis.fitting import Fit
from analysis.seeding import rules, scoring, search
from analysis.seeding.fitted import check_fitted_contagions, fitted_arguments
from analysis.seeding.question import Question, check_own_start
from analysis.seeding.result import KIND, Choice
from analysis.seeding.trials import Trials
from codiffusion import checks, limits
from codiffusion.model.parameters import Model
from codiffusion.model.scenario import Scenario
from codiffusion.model.starts import Initial
from codiffusion.model.states import CONTAGIONS
from codiffusion.model.susceptibility import Factors
from codiffusion.networks.topology import Network
from codiffusion.results.attributes import Attributes, result_attributes
from codiffusion.seeds import Seed, checked_seed
from codiffusion.threads import checked_workers

# By default a pick looks at nodes and edges this often, which takes about a second of one core.
_VISITS_PER_PICK = 250_000_000
_RUNS_PER_PICK = 10_000, 30_000
_MOST_RUNS_PER_CANDIDATE = 2_000
_FRESH_RUNS = 1_000, 4_000
_MOST_RUNS = 10_000_000
_BYTES_PER_SCORE = 8 * 5 * 4  # five strategies, and the copies that their intervals make


def choose_first_adopters(
    model: Model | Fit,
    network: Network | None = None,
    *,
    count: int = 5,
    contagion: Literal["A", "B"] = "A",
    block: bool = False,
    candidates: Iterable[Hashable] | None = None,
    steps: int = 60,
    initial_a: Initial | None = None,
    initial_b: Initial | None = None,
    entry_a: int = 0,
    entry_b: int = 0,
    dormant: Initial | None = None,
    susceptibility: Factors = None,
    time: Literal["discrete", "sequential"] = "discrete",
    runs: int | None = None,
    runs_per_pick: int | None = None,
    seed: Seed = None,
    workers: int | None = None,
    progress: bool = True,
) -> Choice:
    """Choose the nodes on which to start a contagion: to spread it, or to hold the other back.

    The search is by simulation: greedy picks, and then exchanges. Its choice is scored on fresh
    runs, beside hubs, the degree discount rule and random nodes. It is only as good as the model
    and the network.

    Parameters
    ----------
    model : Model or Fit
        The parameters. A fit also brings its network, and its covariates as susceptibility.
    network : Multiplex or Topology, optional
        One fixed network. Of a `Topology` with a random layer, give ``topology.draw(seed=1)``.
    count : int
        How many nodes to choose.
    contagion : {"A", "B"}
        The one that the chosen nodes get.
    block : bool
        Whether to make the share that holds the other contagion at the last step small. By default
        the share that holds `contagion` is made large.
    candidates : list or mask, optional
        The nodes that may be chosen. By default all that are not immune. Nodes that are first
        adopters already, of either contagion, are left out.
    steps : int
        The time at which the share is taken.
    initial_a, initial_b : int, float, list or str, optional
        The first adopters of the other contagion, as in `stochastic.simulate`. By default it has
        none. For `contagion` itself, a list of nodes that have it whatever is chosen.
    entry_a, entry_b, susceptibility
        As in `stochastic.simulate`. The nodes are chosen in advance, so one that cannot adopt at a
        late entry is lost.
    dormant : list, int, float or str, optional
        As in `stochastic.simulate`. With ``contagion="B"``, ``"B"`` makes the chosen nodes dormant.
    time : {"discrete", "sequential"}
        The kind of step. Continuous time is refused.
    runs : int, optional
        How many fresh runs score each strategy. By default 1,000 to 4,000, more if runs are short.
    runs_per_pick : int, optional
        About how many runs the search makes for each node. By default 10,000 to 30,000, or fewer
        for a handful of candidates. Of more candidates than an eighth of this, the most promising
        are tried.
    seed : int, numpy.random.Generator or numpy.random.SeedSequence, optional
        By default one is drawn, and recorded. The result does not depend on `workers`.
    workers : int, optional
        How many cores to use. By default all.
    progress : bool
        Whether to show a progress bar, on a terminal or in a notebook.

    Returns
    -------
    Choice
        With ``nodes``, ``table``, ``gains``, ``worth``, ``verdict`` and ``plot()``.

    See Also
    --------
    stochastic.simulate : The curves that follow from the chosen nodes.
    fit : Estimates the model from who adopted when.

    References
    ----------
    Kempe, Kleinberg and Tardos (2003), "Maximizing the spread of influence through a social
    network", KDD. Karnin, Koren and Somekh (2013), "Almost optimal exploration in multi-armed
    bandits", ICML. Sellke (1983), Journal of Applied Probability 20, 390.

    Examples
    --------
    The two hubs of this network are in the same one of its two parts:

    >>> import networkx as nx, codiffusion
    >>> parts = nx.disjoint_union(nx.complete_bipartite_graph(2, 9), nx.star_graph(7))
    >>> network = codiffusion.Multiplex.from_networkx(parts)
    >>> model = codiffusion.Model(alpha=0.8, tau_a=0.02)
    >>> chosen = choose_first_adopters(model, network, count=2, runs_per_pick=2000, seed=1)
    >>> chosen.nodes[1], chosen.beats_simple_rules
    (11, True)
    >>> chosen.table.estimate.round(1).loc[["chosen", "hubs"]].tolist()
    [1.0, 0.6]
    """
    notes: list[str] = []
    found = model
    contagion = checks.one_of("contagion", contagion, CONTAGIONS)  # type: ignore[assignment]
    if isinstance(model, Fit):
        model, network, susceptibility, notes = fitted_arguments(model, network, susceptibility)
    initial_a = 0 if initial_a is None else initial_a
    initial_b = 0 if initial_b is None else initial_b
    check_own_start(contagion, initial_a if contagion == "A" else initial_b, dormant)
    scenario = Scenario.checked(
        model,
        network,
        steps=checks.whole_number("steps", steps, 1),
        initial_a=initial_a,
        initial_b=initial_b,
        entry_a=entry_a,
        entry_b=entry_b,
        dormant=dormant,
        time=time,
        susceptibility=susceptibility,
    )
    question = Question.checked(scenario, contagion, block, count, candidates)
    if isinstance(found, Fit):
        check_fitted_contagions(found, question)
    return answered(question, runs, runs_per_pick, seed, workers, progress, notes)


def repeated(attributes: Attributes) -> Choice:
    """The choice that these attributes record, made again."""
    budgets = attributes["runs"], attributes["runs_per_pick"]
    notes = attributes["model_notes"].splitlines()
    question = Question.from_attributes(attributes)
    return answered(question, *budgets, attributes["seed"], None, True, notes)


def answered(
    question: Question,
    runs: int | None,
    runs_per_pick: int | None,
    seed: Seed,
    workers: int | None,
    progress: bool,
    model_notes: Sequence[str],
) -> Choice:
    if runs is not None:
        runs = checks.whole_number("runs", runs, 30, _MOST_RUNS)
    if runs_per_pick is not None:
        runs_per_pick = checks.whole_number("runs_per_pick", runs_per_pick, 10, _MOST_RUNS)
    seed, progress, count = checked_seed(seed), checks.boolean("progress", progress), question.count
    limits.check_result_size(
        count * (runs or _FRESH_RUNS[1]) * _BYTES_PER_SCORE,
        f"Scoring count={count:,} nodes",
        "Ask for fewer nodes, or give fewer runs.",
    )
    trials = Trials(question, seed, checked_workers(workers))
    affordable = int(round(_VISITS_PER_PICK / trials.visits_per_run, -3))
    if runs is None:
        runs = int(np.clip(round(affordable / 10, -3), *_FRESH_RUNS))
    if runs_per_pick is None:
        runs_per_pick = int(np.clip(affordable, *_RUNS_PER_PICK))
        runs_per_pick = min(runs_per_pick, _MOST_RUNS_PER_CANDIDATE * len(question.candidates))

    rng = np.random.default_rng(seed)
    discounted = rules.degree_discount(question, rng)
    chosen = search.Search(trials, runs_per_pick, rng, progress).best(discounted)
    dataset = scoring.scored(trials, chosen, discounted, runs, progress)

    notes = [*question.notes, *_shortlist_notes(question, runs_per_pick)]
    dataset.attrs = result_attributes(KIND) | question.attributes()
    dataset.attrs |= {"runs": runs, "runs_per_pick": runs_per_pick, "seed": seed}
    dataset.attrs |= {"model_notes": "\n".join(model_notes), "notes": "\n".join(notes)}
    return Choice(dataset)


def _shortlist_notes(question: Question, runs_per_pick: int) -> list[str]:
    entrants, candidates = search.most_entrants(runs_per_pick), len(question.candidates)
    if entrants >= candidates:
        return []
    return [
        f"Each pick tried the {entrants:,} most promising of the {candidates:,} candidates. "
        "To try more, raise runs_per_pick."
    ]
