"""What the problems share: scaled instances, their answers as columns, and solvers to call.

The kernels answer exactly through `oracle`. What `highs` answers is only a proposal: its word that
a search is finished counts only where its tolerances cannot have decided it.
"""
