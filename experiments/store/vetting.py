"""Reading a zarr store that anyone may have written.

An array's metadata choose the code that decodes it, and among the codecs that zarr can reach is
pickle. So zarr is shown only format 3, and only the codecs of its specification.
"""

import json
from typing import Any, Self

from zarr.abc.store import ByteRequest, Store
from zarr.core.buffer import Buffer, BufferPrototype
from zarr.storage import WrapperStore

from mse.errors import InputError

METADATA = "zarr.json"
"""The name of a group's or an array's document."""

_OF_FORMAT_2 = (".zarray", ".zattrs", ".zgroup", ".zmetadata")
_SHARDS = "sharding_indexed"
_CODECS = ("blosc", "bytes", "crc32c", "gzip", _SHARDS, "transpose", "vlen-utf8", "zstd")


def vet(document: Any, name: str = METADATA) -> None:
    """Refuse a group's or an array's metadata, or any consolidated in it, unless they are plain."""
    try:
        if document["zarr_format"] != 3:
            raise _refusal(name, f"is in zarr's format {document['zarr_format']}, and not 3")
        _vet_codecs(document.get("codecs", ()), name)
        members = (document.get("consolidated_metadata") or {}).get("metadata", {})
        for member, each in members.items():
            if {"", ".."} & set(member.split("/")) or set(member) & set("\\:"):
                raise _refusal(member, "is not a place within the store")
            vet(each, member)
    except (AttributeError, KeyError, TypeError):
        raise _refusal(name, "has metadata of an unknown form") from None


def _vet_codecs(codecs: Any, name: str) -> None:
    for codec in codecs:
        if codec["name"] not in _CODECS:
            raise _refusal(name, f"asks for the codec {codec['name']!r}")
        if codec["name"] == _SHARDS:
            for inner in ("codecs", "index_codecs"):
                _vet_codecs(codec["configuration"].get(inner, ()), name)


def _refusal(name: str, fault: str) -> InputError:
    return InputError(
        f"{name} {fault}. fishmse writes no such store, and reading one could run code, so it is "
        "not opened"
    )


class VettedStore(WrapperStore[Store]):
    """A store to read. `root`, if given, stands for its root document."""

    def __init__(self, store: Store, root: bytes | None = None) -> None:
        super().__init__(store if store.read_only else store.with_read_only(True))
        self._root = root

    def _with_store(self, store: Store) -> Self:
        return type(self)(store, self._root)

    async def get(
        self, key: str, prototype: BufferPrototype, byte_range: ByteRequest | None = None
    ) -> Buffer | None:
        """As zarr asks for any file."""
        file = key.rpartition("/")[2]
        if file in _OF_FORMAT_2:
            return None
        if key == METADATA and self._root is not None:
            content: Buffer | None = prototype.buffer.from_bytes(self._root)
        else:
            content = await super().get(key, prototype, byte_range)
        if file == METADATA and content is not None:
            vet(json.loads(content.to_bytes()), key)
        return content
