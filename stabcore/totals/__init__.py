"""Totals over a collection's answers, and their wording, for a run and for `solve` alike."""
