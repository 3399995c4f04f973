"""A run's folder: who may write to it, how parts are committed, and what it tells a reader."""
