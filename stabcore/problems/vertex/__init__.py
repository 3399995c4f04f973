"""The fewest vertices whose removal makes a graph stable. Every run solves this one."""
