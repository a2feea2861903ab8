"""Runs that share their random numbers, for comparing sets of first adopters.

In Sellke's construction each node draws, before the run, a threshold for each contagion and a
lifetime. It adopts when its chance of having escaped the contagion so far falls below the
threshold, and goes dormant when its hazards of dormancy add up to the lifetime. Two sets that are
tried on the same numbers differ by much less than two independent runs do.

`runs` is the way in, and `sets` says what it takes. `steps` makes a run, `nodes` changes states,
and `arrivals` places the first adopters.

References
----------
Sellke (1983), Journal of Applied Probability 20, 390.
"""
