"""The compiled year loop of one stock, each forward function with its adjoint beside it.

Arguments are addresses: `v[address]` is a value and `d[address]` its adjoint, the derivative of
the objective with respect to it. A cell is one age of one sex.
"""
