"""The seal, a digest at the end of each file, which is tested before HDF5 reads any of it.

HDF5's superblock says where its file ends. The seal follows that end, so HDF5 ignores it when it
reads and cuts it off when it writes. Hence a seal that matches means "as petscwave wrote it", one
that does not means "damaged", and none means "edited, or of format version 1".
"""

import hashlib
import os
from collections.abc import Iterator
from typing import BinaryIO

from ..files import MEBIBYTE

MARK = b"\npetscwave sha256\n"
SEAL_SIZE = len(MARK) + hashlib.sha256().digest_size
SIGNATURE = b"\x89HDF\r\n\x1a\n"
HEAP_SIGNATURE = b"GCOL\x01"
HEAP_HEADER = 16  # bytes, of a heap and of each object in it; the last eight are a size
SMALLEST_HEAP = 4096


def _blocks(file: BinaryIO, end: int, overlap: int = 0) -> Iterator[tuple[int, bytes]]:
    for start in range(0, end, MEBIBYTE):
        file.seek(start)
        yield start, file.read(min(MEBIBYTE + overlap, end - start))


def _seal_of(file: BinaryIO, end: int) -> bytes:
    digest = hashlib.sha256()
    for _, block in _blocks(file, end):
        digest.update(block)
    return MARK + digest.digest()


def append_seal(file: BinaryIO) -> None:
    end = file.seek(0, os.SEEK_END)
    seal = _seal_of(file, end)
    file.seek(end)
    file.write(seal)


def inspect(file: BinaryIO) -> bool:
    """Whether the file is byte for byte as it was written. Raises ValueError if it is damaged."""
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    head = file.read(36)
    # A superblock of version 2 or 3, with addresses of eight bytes, has the end at byte 28.
    known = head[:10] in (SIGNATURE + b"\x02\x08", SIGNATURE + b"\x03\x08")
    if known and (end := int.from_bytes(head[28:], "little")) < size:
        file.seek(end)
        seal = file.read(SEAL_SIZE)
        if size - end == SEAL_SIZE or seal.startswith(MARK):
            if seal != _seal_of(file, end):
                raise ValueError("its content does not match its digest")
            return True
    # There is no seal, so look at least for the damage that would make HDF5 hang.
    for start, block in _blocks(file, size, len(HEAP_SIGNATURE) - 1):
        place = -1
        while (place := block.find(HEAP_SIGNATURE, place + 1)) >= 0:
            _check_heap(file, start + place, size)
    return False


def _check_heap(file: BinaryIO, start: int, file_size: int) -> None:
    """Raise ValueError if a global heap, in which HDF5 keeps text, is damaged.

    HDF5 steps from one object to the next by their stated sizes, and loops for ever on a size of 0.
    """
    file.seek(start + 8)
    size = int.from_bytes(file.read(8), "little")
    if not SMALLEST_HEAP <= size <= file_size - start:
        return  # numbers that look like the signature, or a heap that HDF5 itself refuses
    heap, place = file.read(size - HEAP_HEADER), 0
    while place + HEAP_HEADER <= len(heap):
        length = int.from_bytes(heap[place + 8 : place + HEAP_HEADER], "little")
        is_free_space = heap[place : place + 2] == b"\0\0"
        place += length if is_free_space else HEAP_HEADER + -(-length // 8) * 8
        if place > len(heap) or (is_free_space and place != len(heap)):
            raise ValueError("a heap of its text is broken")
