"""Where what was read from a fit's files is kept. No fault of the disk costs more than time."""

import hashlib
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path

from experiments.packages import ROOT
from mse.kernels.cache import cache_folder

# All that reads a fit, checks it and encodes it.
_CODE = ("mse", "operating_models", "experiments/files", "experiments/importers")
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def recall(key: str) -> bytes | None:
    """What today's code kept under a key, unless it is absent or damaged."""
    try:
        with _file(key).open("rb") as file:
            checksum, content = file.read(_CHECKSUM_BYTES), file.read()
    except OSError:
        return None
    return content if checksum == _checksum(key, content) else None


def keep(key: str, content: bytes) -> None:
    """Several processes may do this at once."""
    file = _file(key)
    draft = file.with_name(f"{uuid.uuid4().hex}.partial")
    with suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(_checksum(key, content) + content)
        draft.replace(file)
    with suppress(OSError):
        draft.unlink()


def _checksum(key: str, content: bytes) -> bytes:
    """With the key, so that a sound file under another's name is not taken for it."""
    digest = hashlib.sha256(key.encode())
    digest.update(content)
    return digest.digest()


def _file(key: str) -> Path:
    return cache_folder() / "imported" / _code() / key


@cache
def _code() -> str:
    digest = hashlib.sha256()
    for folder in (*(ROOT / each for each in _CODE), Path(__file__).parent):
        for path in sorted(folder.rglob("*.py"), key=Path.as_posix):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
