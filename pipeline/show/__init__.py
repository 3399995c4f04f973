"""`stabcore show`: `account` gathers the facts about one graph, and `wording` tells them."""
