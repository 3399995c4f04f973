"""Verifies answers in exact arithmetic, against the input. It imports no solver.

There is one module for each problem, in plain Python, and its `check_row` is the definition of a
proved answer. `screens` only speed up the common case.
"""
