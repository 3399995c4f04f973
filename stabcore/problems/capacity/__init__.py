"""The fewest unit reductions of capacity that make a market stable, after Sanità and Verberk."""
