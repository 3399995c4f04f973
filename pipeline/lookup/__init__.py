"""One graph of a run, found by its id: its stored `rows`, its `edges` and its `players`."""
