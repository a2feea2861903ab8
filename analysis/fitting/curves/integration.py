"""The curves of the mean field, for several settings of the parameters at once.

In continuous time the method is that of Dormand and Prince (1980, J. Comput. Appl. Math. 6, 19),
so ten years of days take about as many steps as ten years. All settings take the same steps, or
the differences between them, from which a search takes its slopes, would be mostly noise.
"""

import numpy as np

from analysis.fitting.curves.equations import STATES, Equations, add_adoption, add_dormancy, admit
from codiffusion._numba.compiling import compiled, inlined, linked_in_place
from codiffusion.model.states import CURVES, HOLDS, State

# Each stage's weights of the slopes before it. The last stage is the step's result.
_WEIGHTS = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
_ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
# The quartic term between the ends of a step (Shampine 1986, Math. Comp. 46, 135).
_QUARTIC = np.array(
    [
        -12715105075 / 11282082432,
        0,
        87487479700 / 32700410799,
        -10690763975 / 1880347072,
        701980252875 / 199316789632,
        -1453857185 / 822651844,
        69997945 / 29380423,
    ]
)
_STAGES, _CURVES, _NAIVE = len(_WEIGHTS), len(CURVES), int(State.naive)
_RELATIVE, _ABSOLUTE = 1e-5, 1e-11  # a first share may be tiny, and still decides all that follows
_SHORTEST_STEP = 1e-9


@compiled
def solve(equations: Equations, rates: np.ndarray, initial: np.ndarray, out: np.ndarray) -> None:
    """Fill (setting, curve, time) `out`, from a record of rates and two first shares for each."""
    shares, ahead = np.zeros((len(rates), STATES)), np.empty((len(rates), STATES))
    slopes = np.empty((len(rates), _STAGES, STATES))
    scratch = np.empty((2, 2, max(equations.degrees) + 1))
    for setting in range(len(rates)):
        shares[setting, _NAIVE] = 1.0
    time, last = 0, out.shape[2] - 1
    while True:
        for n in range(len(rates)):
            admit(equations, rates[n], initial[n], time, shares[n], ahead[n])
            _record(shares[n], out[n], time)
        if time == last:
            return
        until = last
        for entry in equations.entries:
            if time < entry < until:
                until = entry
        if equations.continuous:
            _integrate(equations, rates, time, until, shares, ahead, slopes, scratch, out)
        else:
            _iterate(equations, rates, time, until, shares, ahead, scratch, out)
        time = until


@inlined
def _adopted(shares: np.ndarray, curve: int) -> float:
    total = 0.0
    for state in range(STATES):
        if HOLDS[state, curve]:
            total += shares[state]
    return total


@inlined
def _record(shares: np.ndarray, out: np.ndarray, time: int) -> None:
    for curve in range(_CURVES):
        out[curve, time] = _adopted(shares, curve)


@linked_in_place
def _iterate(
    equations: Equations,
    rates: np.ndarray,
    begin: int,
    until: int,
    shares: np.ndarray,
    before: np.ndarray,
    scratch: np.ndarray,
    out: np.ndarray,
) -> None:
    """The synchronous map, in which adoption comes before dormancy."""
    for time in range(begin, until):
        for n in range(len(rates)):
            for state in range(STATES):
                # Arithmetic on what is left of a share that has died away is very slow.
                before[n, state] = shares[n, state] if shares[n, state] > 1e-200 else 0.0
                shares[n, state] = before[n, state]
            add_adoption(equations, rates[n], time, before[n], scratch, shares[n])
            add_dormancy(rates[n], shares[n], shares[n])
            _record(shares[n], out[n], time + 1)


@linked_in_place
def _integrate(
    equations: Equations,
    rates: np.ndarray,
    begin: int,
    until: int,
    shares: np.ndarray,
    ahead: np.ndarray,
    slopes: np.ndarray,
    scratch: np.ndarray,
    out: np.ndarray,
) -> None:
    """The differential equations, between two times at which a contagion may enter."""
    now, step, first_stage = float(begin), 0.25, 0
    while now < until:
        end = min(now + step, until)
        step = end - now
        for stage in range(first_stage, _STAGES):
            for n in range(len(rates)):
                slope = slopes[n, stage]
                for state in range(STATES):
                    rise = 0.0
                    for earlier in range(stage):
                        rise += _WEIGHTS[stage, earlier] * slopes[n, earlier, state]
                    ahead[n, state], slope[state] = shares[n, state] + step * rise, 0.0
                add_adoption(equations, rates[n], begin, ahead[n], scratch, slope)
                add_dormancy(rates[n], ahead[n], slope)
        first_stage = 1  # the first slope stays after a failed step, and is the last after another
        error = _error(shares, ahead, slopes, step)
        if error <= 1 or step <= _SHORTEST_STEP:
            for n in range(len(rates)):
                _interpolate(shares[n], ahead[n], slopes[n], now, end, out[n])
                for state in range(STATES):
                    shares[n, state] = ahead[n, state]
                    slopes[n, 0, state] = slopes[n, _STAGES - 1, state]
            now = end
        step = max(step * min(max(0.9 * error**-0.2, 0.2), 5.0), _SHORTEST_STEP / 2)


@inlined
def _error(shares: np.ndarray, ahead: np.ndarray, slopes: np.ndarray, step: float) -> float:
    """The largest error of the step, as a multiple of what is tolerated."""
    largest = 1e-10
    for n in range(len(shares)):
        for state in range(STATES):
            error = 0.0
            for stage in range(_STAGES):
                error += _ERROR[stage] * slopes[n, stage, state]
            size = max(abs(shares[n, state]), abs(ahead[n, state]))
            error = abs(step * error) / (_ABSOLUTE + _RELATIVE * size)
            if error > largest:
                largest = error
    return largest


@inlined
def _interpolate(
    before: np.ndarray,
    after: np.ndarray,
    slopes: np.ndarray,
    begin: float,
    end: float,
    out: np.ndarray,
) -> None:
    """Record the curves at the whole times within a step."""
    step = end - begin
    if int(begin) == int(end):
        return
    for curve in range(_CURVES):
        start = _adopted(before, curve)
        linear = _adopted(after, curve) - start
        quadratic = step * _adopted(slopes[0], curve) - linear
        cubic = linear - step * _adopted(slopes[_STAGES - 1], curve) - quadratic
        quartic = 0.0
        for stage in range(_STAGES):
            quartic += step * _QUARTIC[stage] * _adopted(slopes[stage], curve)
        for time in range(int(begin) + 1, int(end) + 1):
            part = (time - begin) / step
            bend = quadratic + part * (cubic + (1 - part) * quartic)
            out[curve, time] = start + part * (linear + (1 - part) * bend)
