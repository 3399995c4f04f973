"""Accepting answers for a whole batch at once.

A screen is `screen(claims)` in the module named after its problem, and states the conditions of
that problem's plain checker on arrays. It never rejects: a graph that fails a condition, or is
unusual in any way, is passed on to the plain checker, which names the fault.

Like `check_row`, a screen may take the claims of earlier problems as true, since a graph is proved
only if those are. It must not index by them unchecked, since it runs either way.
"""
