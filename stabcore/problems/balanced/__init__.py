"""The nucleolus: a fair split of a stable graph's deals, which is a balanced outcome."""
