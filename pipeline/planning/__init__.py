"""From files to parts of whole graphs.

`plan` has the workers open the files (`survey`), prove that each graph's rows are adjacent (`scan`)
or make them so (`shuffle`), and cuts the rows into `parts`, which `reading` streams.
"""
