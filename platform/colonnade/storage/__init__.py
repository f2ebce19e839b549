"""Folders in an object store: reading one, and keeping a job's output in one."""

from colonnade.storage.store import below, check_address, is_remote, local_folder, subfolders

__all__ = ["below", "check_address", "is_remote", "local_folder", "subfolders"]
