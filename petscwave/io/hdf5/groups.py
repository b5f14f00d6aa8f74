"""Arrays, attributes and JSON in and out of an HDF5 group, each under a checksum.

These checksums guard a file that has lost its seal to an edit. HDF5 has its own on numeric
attributes, but none on text, nor on the index that says where an array lies.
"""

import json
import math
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, partial
from typing import Any

import h5py
import numpy as np

CHECKSUMS = "text_checksums"
# A merge may change the name. The status must be one of a few words, which is tested on reading.
_WITHOUT_CHECKSUM = ("name", "status")
FLETCHER_SIZE = 4  # bytes after each chunk
_ONE_VALUE = h5py.h5s.create(h5py.h5s.SCALAR)
_SCALARS = {
    kind: (dtype, h5py.h5t.py_create(dtype, logical=True), h5py.h5t.py_create(dtype))
    for kind, dtype in {
        float: np.dtype("f8"),
        int: np.dtype("i8"),
        str: h5py.string_dtype(),
    }.items()
}


def link_name(name: str) -> str:
    """A name, escaped for HDF5, in whose paths "/" parts groups and "." is the current group."""
    return "%2E" if name == "." else name.replace("%", "%25").replace("/", "%2F")


def create_group(parent: Any, name: str) -> Any:
    """A group that keeps its attributes in its header, provided that none passes 64 KiB.

    With "dense" attributes, the default beyond eight, copying the group crashes older HDF5
    libraries at random (https://github.com/HDFGroup/hdf5/issues/2414).
    """
    layout, link = (h5py.h5p.create(kind) for kind in (h5py.h5p.GROUP_CREATE, h5py.h5p.LINK_CREATE))
    layout.set_attr_phase_change(1000, 1000)
    link.set_char_encoding(h5py.h5t.CSET_UTF8)
    return h5py.Group(h5py.h5g.create(parent.id, link_name(name).encode(), link, layout))


def _checksum(text: str) -> int:
    return zlib.crc32(text.encode(errors="replace"))


def _write_attr(owner: Any, key: str, value: Any) -> None:
    """As `owner.attrs[key] = value`, which for a new scalar takes three times as long."""
    if type(value) not in _SCALARS or h5py.h5a.exists(owner.id, key.encode()):
        owner.attrs[key] = value
        return
    dtype, in_file, in_memory = _SCALARS[type(value)]
    attribute = h5py.h5a.create(owner.id, key.encode(), in_file, _ONE_VALUE)
    attribute.write(np.array(value, dtype), mtype=in_memory)


def write_attrs(owner: Any, attrs: Mapping[str, Any]) -> None:
    """Give all the text attributes of a group in one call, as their checksums form one table."""
    for key, value in attrs.items():
        _write_attr(owner, key, value)
    texts = {k: v for k, v in attrs.items() if isinstance(v, str) and k not in _WITHOUT_CHECKSUM}
    if texts:
        pairs = [(_checksum(key), _checksum(text)) for key, text in texts.items()]
        owner.attrs[CHECKSUMS] = np.array(pairs, np.uint32)


def replace_text(owner: Any, key: str, text: str) -> None:
    """Change one text attribute, and its checksum if it has one."""
    owner.attrs[key] = text
    if CHECKSUMS in owner.attrs:
        pairs = owner.attrs[CHECKSUMS]
        pairs[pairs[:, 0] == _checksum(key), 1] = _checksum(text)
        owner.attrs[CHECKSUMS] = pairs


class OnDemand(Mapping[str, Any]):
    """Values that are read when they are first asked for, as most never are."""

    def __init__(self, names: Iterable[str], read: Callable[[str], Any]) -> None:
        self._names, self._read = dict.fromkeys(names), cache(read)

    def __getitem__(self, name: str) -> Any:
        if name not in self._names:
            raise KeyError(name)
        try:
            return self._read(name)
        except KeyError as error:  # as a KeyError, `get` would take damage for absence
            raise ValueError(f"{name}: {error}") from None

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def read_attrs(owner: Any, untouched: bool = False) -> Mapping[str, Any]:
    """The attributes of a group. Unless the file is sealed, their checksums are tested at once."""
    stored = owner.attrs
    attrs = OnDemand(stored, stored.__getitem__)
    if not untouched and CHECKSUMS in attrs:
        expected = dict(attrs[CHECKSUMS].tolist())
        for key in attrs:
            checksum = expected.get(_checksum(key))
            if checksum is not None and checksum != _checksum(attrs[key]):
                raise ValueError(f"the attribute {key} of {owner.name} does not match its checksum")
    return attrs


def write_array(group: Any, name: str, values: Any) -> Any:
    """A dataset with a checksum. One whose name ends in "_si" is marked as being in metres."""
    values = np.asarray(values)
    layout = {"chunks": values.shape, "fletcher32": True} if values.size and values.ndim else {}
    dataset = group.create_dataset(name, data=values, **layout)
    if name.endswith("_si"):
        dataset.attrs["units"] = "m"
    return dataset


def check_chunks(dataset: Any) -> None:
    """Raise ValueError if the index of a dataset's chunks is damaged.

    HDF5 itself would not notice: it reads a lost chunk as zeros, and trusts a chunk's stated size.
    """
    if dataset.size and not dataset.id.get_storage_size():
        raise ValueError(f"{dataset.name} was never written")
    if not dataset.chunks or not dataset.size:
        return
    counts = [-(-size // chunk) for size, chunk in zip(dataset.shape, dataset.chunks, strict=True)]
    if dataset.id.get_num_chunks() != math.prod(counts):
        raise ValueError(f"a part of {dataset.name} is missing")
    if dataset.fletcher32 and dataset.id.get_create_plist().get_nfilters() == 1:
        size = math.prod(dataset.chunks) * dataset.dtype.itemsize + FLETCHER_SIZE
        for place in np.ndindex(*counts):
            corner = tuple(int(i * n) for i, n in zip(place, dataset.chunks, strict=True))
            chunk = dataset.id.get_chunk_info_by_coord(corner)
            if (chunk.size, chunk.filter_mask) != (size, 0):
                raise ValueError(f"the index of {dataset.name} is broken")
            dataset.id.read_direct_chunk(corner)  # unlike a plain read, this fails for a lost chunk


def read_array(dataset: Any) -> Any:
    check_chunks(dataset)
    return dataset[()]


def read_whole(file_id: Any, path: str) -> Any:
    """An array of an untouched file, at a third of the cost of h5py's own classes."""
    dataset = h5py.h5d.open(file_id, path.encode())
    values = np.empty(dataset.shape, dataset.dtype)
    dataset.read(h5py.h5s.ALL, h5py.h5s.ALL, values)
    return values


def write_group(parent: Any, name: str, arrays: Mapping[str, Any], attrs: Mapping[str, Any]) -> Any:
    group = create_group(parent, name)
    for key, values in arrays.items():
        write_array(group, key, values)
    write_attrs(group, attrs)
    return group


def read_arrays(group: Any, untouched: bool = False) -> Mapping[str, Any]:
    """The datasets of a group. Unless the file is sealed, their checksums are tested at once."""
    if untouched:
        return OnDemand(group, partial(read_whole, group.id))
    members = {name: group[name] for name in group}
    arrays = OnDemand(members, lambda name: read_array(members[name]))
    for name, member in members.items():
        if isinstance(member, h5py.Dataset) and member.fletcher32:
            arrays[name]
    return arrays


def group_or_empty(parent: Any, name: str) -> Any:
    """The subgroup, or {} if it is absent. h5py's `get` would hide a damaged one as absent too."""
    return parent[name] if name in list(parent) else {}


def write_json(group: Any, name: str, value: Any) -> None:
    text = json.dumps(value)
    group[name] = text
    group[name].attrs["checksum"] = _checksum(text)


def read_json(group: Any, name: str, default: Any) -> Any:
    if name not in list(group):
        return default
    text = group[name].asstr()[()]
    if group[name].attrs.get("checksum") not in (None, _checksum(text)):
        raise ValueError(f"{name} does not match its checksum")
    return json.loads(text)
