"""The compiled engine: one algorithm or data structure a file, over flat arrays.

Weights are scaled to even integers, so every cover value and every time in a search is whole.
`toolkit.scaled` gives each graph a width in which no sum can overflow.
"""
