"""`stabcore export`: a run's answers as flat tables.

`driver` streams the answers with their graphs, `rows` flattens them, and a writer stores them.
"""
