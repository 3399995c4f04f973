"""A fair split of a stable graph's deals."""
