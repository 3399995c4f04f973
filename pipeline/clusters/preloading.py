"""What the fork server imports, once, for all local workers. Importing this module does it."""

import gc
import os
from importlib import import_module

from pipeline.clusters.head_start import PRELOAD_VARIABLE

# Imports make many objects and no garbage. Frozen, they also stay shared between the workers.
gc.disable()
try:
    for _module in os.environ.get(PRELOAD_VARIABLE, "").split():
        import_module(_module)
finally:
    gc.freeze()
    gc.enable()
