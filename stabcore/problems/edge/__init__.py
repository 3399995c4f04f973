"""Few edges whose removal makes a graph stable."""
