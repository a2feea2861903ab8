import dataclasses
import math

import numpy as np
import pytest

from codiffusion import InputError, Model
from codiffusion.model.rates import rates_of
from codiffusion.model.states import STATE_NAMES
from codiffusion.model.transitions import transitions


def test_states_are_in_their_fixed_order():
    assert STATE_NAMES == ("naive", "A", "B", "AB", "A_dormant", "B_dormant", "AB_dormant")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("alpha", -0.1),
        ("alpha", math.nan),
        ("alpha", math.inf),
        ("alpha", "1"),
        ("tau_a", 1.01),
        ("tau_b", -1),
        ("tau_b", True),
        ("tau_ab", 2),
        ("k_a", 0),
        ("k_b", math.nan),
        ("k_b", 1e-200),
        ("adoption", "both"),
    ],
)
def test_a_bad_parameter_is_named(name, value):
    with pytest.raises(InputError, match=name):
        Model(**{name: value})


def test_numpy_numbers_become_plain_floats():
    assert repr(Model(np.float32(0.5), np.int64(1))) == repr(Model(0.5, 1.0))


def test_tau_ab_follows_the_other_taus_unless_given():
    assert dataclasses.replace(Model(tau_a=0.25), tau_b=0.75).taus["tau_ab"] == 0.5
    assert dataclasses.replace(Model(tau_ab=0), tau_b=0.75).taus["tau_ab"] == 0


def chances(adoption):
    rates = rates_of(Model(tau_a=0.1, tau_b=0.2, tau_ab=0.3, adoption=adoption))
    rows = transitions(adoption)
    return {(row.source.name, row.target.name): rates.chance(row, (2, 1)) for row in rows}


def test_the_table_gives_the_models_chances():
    exclusive = {
        ("naive", "A"): 2 / 4,
        ("naive", "B"): 1 / 4,
        ("A", "A_dormant"): 0.1,
        ("B", "B_dormant"): 0.2,
        ("AB", "AB_dormant"): 0.3,
    }
    assert chances("exclusive") == exclusive
    assert chances("inclusive") == exclusive | {
        ("A", "AB"): 1 / 2,
        ("B", "AB"): 2 / 3,
        ("A_dormant", "AB_dormant"): 1 / 2,
        ("B_dormant", "AB_dormant"): 2 / 3,
    }
