"""Files on any storage that fsspec reaches. A location is a local path or a URL, as text.

Every failure is tried again unless it is final, and then raised as a `StorageError` whose message
holds no credentials.
"""

from pipeline.storage.access import MissingError, StorageError, failure, retrying
from pipeline.storage.copies import is_copied
from pipeline.storage.credentials import public_path, public_query, without_credentials
from pipeline.storage.listing import glob, list_files, list_names
from pipeline.storage.locations import (
    absolute,
    is_local,
    is_one_file,
    is_within,
    join,
)
from pipeline.storage.reading import (
    REMOTE_BLOCK_BYTES,
    Entry,
    content_hash,
    entry,
    exists,
    is_folder,
    open_file,
    read_bytes,
)
from pipeline.storage.writing import hand_over, is_unfinished, make_folder, remove, write_whole

__all__ = [
    "REMOTE_BLOCK_BYTES",
    "Entry",
    "MissingError",
    "StorageError",
    "absolute",
    "content_hash",
    "entry",
    "exists",
    "failure",
    "glob",
    "hand_over",
    "is_copied",
    "is_folder",
    "is_local",
    "is_one_file",
    "is_unfinished",
    "is_within",
    "join",
    "list_files",
    "list_names",
    "make_folder",
    "open_file",
    "public_path",
    "public_query",
    "read_bytes",
    "remove",
    "retrying",
    "without_credentials",
    "write_whole",
]
