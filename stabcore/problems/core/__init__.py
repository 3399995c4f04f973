"""Each player's least and greatest payoff over all stable outcomes."""
