"""How a run can end without all its results."""


class UnfinishedRunError(RuntimeError):
    """The message says what is missing, and why. All that did finish is in the store."""


class BlockLostError(Exception):
    """A task could not finish some procedures. Its argument gives the cause for each."""


class HopelessError(Exception):
    """A procedure failed in every one of its first fits."""


class UnfitWorkerError(Exception):
    """A worker has other software than the run, or cannot reach the store."""
