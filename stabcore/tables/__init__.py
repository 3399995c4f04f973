"""A user's table as an edge table: which column plays which role, and what type the ids have.

Files and frames in memory follow these same rules. Nothing here needs numba.
"""
