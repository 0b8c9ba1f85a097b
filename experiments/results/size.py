"""The size of a study, in words."""

from collections.abc import Mapping
from typing import Any

from experiments.files.messages import counted


def size_of(experiment: Mapping[str, Any]) -> str:
    """Of a study, from its stored settings."""
    return (
        f"{counted(len(experiment['procedures']), 'procedure')} on "
        f"{counted(len(experiment['operating_models']), 'operating model')}, "
        f"{counted(experiment['replicates'], 'replicate')} of "
        f"{counted(experiment['years'], 'year')}"
    )
