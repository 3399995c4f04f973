"""Moved to `stabcore.tables.ids`."""

from stabcore.tables.ids import *  # noqa: F403
