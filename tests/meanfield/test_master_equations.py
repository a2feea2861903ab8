import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import meanfield
from codiffusion import InputError, Model
from codiffusion.networks.degrees import checked_layers
from meanfield.master_equations.neighbourhoods import obstacle


def solve(model, **options):
    return meanfield.solve(model, closure="master-equation", **options)


@pytest.mark.parametrize("time", ["discrete", "continuous"])
def test_on_separate_pairs_they_are_exact(time):
    model, start = Model(0.7, tau_b=0.3), 0.2
    p = 0.5**0.7 / (1 + 0.5**0.7)
    t = np.arange(11)
    if time == "discrete":
        won = p * (1 - (0.7 * (1 - p)) ** t) / (1 - 0.7 * (1 - p))
    else:
        won = p / (p + 0.3) * (1 - np.exp(-(p + 0.3) * t))
    theory = solve(model, degree=1, time=time, steps=10, initial_a=0, initial_b=start)
    expected = start + (1 - start) * start * won
    np.testing.assert_allclose(theory.adopted.sel(contagion="B"), expected, atol=1e-6)


@pytest.mark.parametrize("time", ["discrete", "continuous"])
def test_without_dormancy_a_contagion_fills_the_giant_component(time):
    giant = 1.0
    for _ in range(200):
        giant = 1 - (1 - 0.001) * np.exp(-2 * giant)
    theory = solve(
        Model(0.2), degree=("er:2", 0), time=time, steps=150, initial_a=0.001, initial_b=0
    )
    assert theory.adopted.sel(contagion="A")[-1] == pytest.approx(giant, abs=2e-4)


@pytest.mark.parametrize("adoption", ["inclusive", "exclusive"])
def test_the_written_equations_are_the_ones_that_are_solved(adoption):
    """Integrates the listing literally, on arrays over (u_A, m_A, u_B, m_B) at degree 2."""
    model, start = Model(0.6, 0.3, 0.05, k_b=1.0, tau_ab=0.1, adoption=adoption), 0.1
    listing = meanfield.equations(closure="master-equation", adoption=adoption)
    grids = dict(zip(("u_A", "m_A", "u_B", "m_B"), np.ogrid[:3, :3, :3, :3], strict=True))
    known = {"alpha": 0.6, "K_A": 2.0, "K_B": 1.0, "k_A": 2, "k_B": 2, **grids}
    known |= {"tau_A": 0.3, "tau_B": 0.05, "tau_AB": 0.1}
    known |= {"E": np.sum, "S_A": summed_over(0), "S_B": summed_over(2)}

    def compiled(expression):
        return compile(str(expression), "listing", "eval")

    definitions = [(str(left), compiled(right)) for left, right in listing.definitions]
    changes = {str(left.args[0]): compiled(right) for left, right in listing.changes}

    def drift(code, values, axis):
        u, m = list(grids.values())[axis : axis + 2]

        def applied(shares):
            def f(to_u, to_m):
                padded = np.pad(
                    shares, [(1, 1) if i - axis in (0, 1) else (0, 0) for i in range(4)]
                )
                return padded.take(to_u.ravel() + 1, axis).take(to_m.ravel() + 1, axis + 1)

            return eval(code, {**values, "f": f}) * (u + m <= 2)

        return applied

    def slope(_, flat):
        values = {**known, **dict(zip(changes, flat.reshape(-1, 3, 3, 3, 3), strict=True))}
        for name, code in definitions:
            if name.startswith("N_"):
                values[name[:3]] = drift(code, values, 2 * name.startswith("N_B"))
            else:
                values[name] = eval(code, values)
        return np.array([eval(code, values) for code in changes.values()]).ravel()

    opened = 1 - start * (1 if adoption == "inclusive" else 2)
    moves = sp.Poly((opened * sp.Symbol("u") + start * sp.Symbol("m") + 1 - opened - start) ** 2)
    around, summed = np.zeros((3, 3)), np.zeros((3, 3))
    for (m, u), share in sp.Poly(moves, *sp.symbols("m u")).terms():
        around[u, m] = share
    summed[0, 0] = 1
    second = around if adoption == "inclusive" else summed
    first = dict.fromkeys(changes, np.zeros((3, 3, 3, 3)))
    first["x_naive"] = (1 - 2 * start) * np.multiply.outer(around, around)
    first["x_A"] = start * np.multiply.outer(summed, second)
    first["x_B"] = start * np.multiply.outer(second, summed)
    first["c_A"], first["d_B"] = 2 * opened * first["x_A"], 2 * opened * first["x_B"]

    ends = solve_ivp(slope, (0, 6), np.ravel(list(first.values())), rtol=1e-7, atol=1e-10).y[:, -1]
    naive, a, b, both, *dormant = ends.reshape(len(changes), -1).sum(axis=1)[:7]
    theory = solve(model, degree=2, steps=6, initial_a=start, initial_b=start)
    assert theory.x.values[-1] == pytest.approx([a, b, both, naive, sum(dormant)], abs=2e-6)


def summed_over(axis):
    """Sum a layer's neighbourhoods into the inert one, with no open or active neighbour."""

    def summed(shares):
        total = shares.sum((axis, axis + 1), keepdims=True)
        return np.pad(total, [(0, 2) if i - axis in (0, 1) else (0, 0) for i in range(4)])

    return summed


@pytest.mark.parametrize("degree", [None, (4, None), "mixed:4", 31, "er:7", {3: 0.99, 200: 0.01}])
def test_what_is_out_of_reach_is_refused_and_sent_to_the_mean_field(degree):
    assert any(map(obstacle, checked_layers(degree)))
    with pytest.raises(InputError, match="closure='mean-field'"):
        solve(Model(), degree=degree)


@pytest.mark.parametrize("degree", [0, (30, 1), "er:6", {3: 10**6, 200: 1}])
def test_what_is_within_reach_is_solved(degree):
    assert not any(map(obstacle, checked_layers(degree)))
    assert solve(Model(), degree=degree, time="discrete", steps=1).x[-1].sum() == pytest.approx(1)
