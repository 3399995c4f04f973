"""`stabcore.solve`: a whole collection in this process, by the code that a run's workers use."""
