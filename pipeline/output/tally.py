"""Moved to `stabcore.totals.tally`."""

from stabcore.totals.tally import *  # noqa: F403
