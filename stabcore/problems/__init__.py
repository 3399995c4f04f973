"""A folder for each problem of the catalog.

In each, `solve.solve_batch(instances)` gives a batch's columns, and `call` has the library's call,
which solves a batch of one with the same code.
"""
