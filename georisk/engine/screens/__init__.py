"""Screens: walls, berms and buildings that hide a fire. Those that stop a wagon are in `derailment`.

Risk is first computed on open ground. Near screens it is then summed twice more, over the same places and
accidents, with and without them, and the answer is multiplied by the ratio. So where nothing is hidden
nothing changes, and the errors of the sums mostly cancel.

exposure     those two sums, for some places and the accidents within reach; start here
walls        the screens as straight edges
stations     the accidents near them
skyline      how high the screens reach in each direction from a place
flame_view   a flame in upright slices
seen_shares  the share of its heat that gets past a skyline
heat_table   who dies of that share
individual   the ratio for individual risk
societal     the ratios for N, with `samples` for the people
"""
