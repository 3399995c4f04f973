"""Moved to `stabcore.tables.arrays`."""

from stabcore.tables.arrays import *  # noqa: F403
