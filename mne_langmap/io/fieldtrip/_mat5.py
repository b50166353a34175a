"""MAT v5 to v7, decoded by SciPy from a stream that is screened on the way.

SciPy trusts a file: it recurses without limit and sets aside whatever size is declared.
It also cannot skip a field. So each variable is inflated once, and passed on piece by
piece with its sizes checked and with ``cfg`` and MATLAB objects emptied.
"""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from functools import cache, partial
from typing import Any, BinaryIO

import numpy as np
import scipy.io

from ._tree import (
    HISTORY,
    Items,
    Numbers,
    Struct,
    check_depth,
    check_items,
    check_size,
    damaged,
    from_rows,
)

HEADER_BYTES = 128
_BLOCK = 1 << 18

# The format's codes for the types of elements, and for the classes of arrays.
_MATRIX, _COMPRESSED = 14, 15
_VALUE_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OPAQUE = 1, 2, 17
_PLAIN_CLASSES = {4, *range(6, 16)}
_COMPLEX_FLAG = 0x800


def open_mat5(file: BinaryIO) -> Struct:
    """Index a file's variables. Only one that is fetched gets decoded."""
    header = file.read(HEADER_BYTES)
    order = "<" if header.endswith(b"IM") else ">"
    end, start = file.seek(0, io.SEEK_END), HEADER_BYTES
    places = {}
    while start < end:
        file.seek(start)
        code, size = struct.unpack(f"{order}II", file.read(8).ljust(8, b"\xff"))
        if code not in (_MATRIX, _COMPRESSED) or start + 8 + size > end:
            raise damaged(f"no whole variable starts at byte {start:,} of {end:,}")
        blocks = partial(_blocks, file, start, size, code == _COMPRESSED)
        if name := _Screen(blocks(), order).variable_name():
            places[name] = blocks
        start += 8 + size

    @cache
    def fetch(name: str) -> Any:
        return _decode(name, _Screen(places[name](), order).pieces(header))

    return Struct(places, fetch)


def _blocks(file: BinaryIO, start: int, size: int, compressed: bool) -> Iterator[bytes]:
    """Yield one variable's bytes, from its tag on, in blocks of bounded size."""
    file.seek(start + 8 * compressed)
    left = size + 8 * (not compressed)
    inflater = zlib.decompressobj()
    while block := file.read(min(left, _BLOCK)):
        left -= len(block)
        if not compressed:
            yield block
            continue
        try:
            while inflated := inflater.decompress(block, 2 * _BLOCK):
                yield inflated
                block = inflater.unconsumed_tail
        except zlib.error as error:
            raise damaged(error) from error


class _Stream(io.RawIOBase):
    """Pieces of bytes as a file that reads and seeks forward."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces, self._rest, self._position = pieces, memoryview(b""), 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        filled, wanted = 0, len(buffer)
        while filled < wanted:
            rest = self._rest or memoryview(next(self._pieces, b""))
            if not (n := min(len(rest), wanted - filled)):
                break
            buffer[filled : filled + n] = rest[:n]
            self._rest, filled = rest[n:], filled + n
        self._position += filled
        return filled

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        target = offset + self._position * (whence == io.SEEK_CUR)
        if target < self._position:
            raise io.UnsupportedOperation("cannot seek back")
        while self._position < target:
            if not self.read(min(target - self._position, _BLOCK)):
                break
        return self._position


class _Screen:
    """Walks one variable, and yields the bytes that SciPy may see."""

    def __init__(self, blocks: Iterator[bytes], order: str) -> None:
        self._source = io.BufferedReader(_Stream(blocks))
        self._order = order
        self._pair = struct.Struct(f"{order}II")
        self._opening = struct.Struct(f"{order}8xI4x")

    def variable_name(self) -> str:
        (flags,) = self._opening.unpack(self._take(24)[8:])
        if flags & 0xFF != _OPAQUE:  # such an object has no dimensions
            self._short_element()
        return self._short_element()[1].decode("latin1")

    def pieces(self, header: bytes) -> Iterator[bytes]:
        yield header
        yield from self._array(0)
        while self._source.read(_BLOCK):  # the checksum comes last
            pass

    def _array(self, depth: int, *, keep: bool = True) -> Iterator[bytes]:
        tag = self._take(8)
        code, size = self._pair.unpack(tag)
        if code != _MATRIX:
            raise damaged("an array is missing")
        opening = self._take(16) if size else bytes(16)
        (flags,) = self._opening.unpack(opening)
        kind = flags & 0xFF
        if not keep or not (kind in _PLAIN_CLASSES or kind in (_CELL, _STRUCT)):
            self._source.seek(max(size - 16, 0), io.SEEK_CUR)
            if depth:
                yield self._pair.pack(_MATRIX, 0)
            return
        stored_shape, lengths = self._short_element()
        shape = struct.unpack_from(f"{self._order}{len(lengths) // 4}I", lengths)
        head = tag + opening + stored_shape + self._short_element()[0]
        if kind in _PLAIN_CLASSES:
            yield from self._values(head, shape, size)
            if flags & _COMPLEX_FLAG:
                yield from self._values(b"", shape, size)
        else:
            yield from self._container(head, kind, math.prod(shape), depth + 1)

    def _values(
        self, head: bytes, shape: tuple[int, ...], room: int
    ) -> Iterator[bytes]:
        tag = self._take(8)
        code, size = self._pair.unpack(tag)
        if code >> 16:  # up to four bytes sit in the tag itself
            code, size = code & 0xFFFF, 0
        if code not in _VALUE_TYPES or size > room or math.prod(shape) > room:
            check_size(shape)
            raise damaged("an array declares more than it holds")
        size += -size % 8
        yield head + tag + self._take(size % _BLOCK)
        for _ in range(size // _BLOCK):
            yield self._take(_BLOCK)

    def _container(self, head: bytes, kind: int, n: int, depth: int) -> Iterator[bytes]:
        check_depth(depth)
        kept = [True]
        if kind == _STRUCT:
            stored_width, width = self._short_element()
            stored_names, names = self._short_element()
            head += stored_width + stored_names
            step = int.from_bytes(width, "little" if self._order == "<" else "big") or 1
            kept = [
                names[start : start + step].split(b"\0")[0] != HISTORY.encode()
                for start in range(0, len(names), step)
            ]
        check_items(n * max(len(kept), 1))
        yield head
        for keep in kept * n:
            yield from self._array(depth, keep=keep)

    def _short_element(self) -> tuple[bytes, bytes]:
        """Read a shape or names: the element as stored, and its content."""
        tag = self._take(8)
        code, size = self._pair.unpack(tag)
        if code >> 16:
            return tag, tag[4 : 4 + (code >> 16)]
        if size > 16 * _BLOCK:
            raise damaged("an array's header is too long")
        content = self._take(size + -size % 8)
        return tag + content, content[:size]

    def _take(self, size: int) -> bytes:
        content = self._source.read(size)
        if len(content) < size:
            raise damaged("a variable ends early")
        return content


class _Refusal(Exception):
    """Carries the screen's own error out through SciPy, apart from SciPy's errors."""


def _decode(name: str, pieces: Iterator[bytes]) -> Any:
    def guarded() -> Iterator[bytes]:
        try:
            yield from pieces
        except ValueError as error:
            raise _Refusal(error) from error

    stream = io.BufferedReader(_Stream(guarded()))
    try:
        if len(stream.peek()) == HEADER_BYTES:  # the variable is an object
            return None
        value = scipy.io.loadmat(stream, variable_names=[name])[name]
        stream.read()
    except _Refusal as refusal:
        raise refusal.args[0] from None
    except (ValueError, TypeError, OSError, KeyError, ArithmeticError) as error:
        raise damaged(error) from error
    return _wrap(value)


def _wrap(value: Any) -> Any:
    if not isinstance(value, np.ndarray):
        return None
    if value.dtype.kind == "U":
        return from_rows(value.ravel().tolist())
    if value.dtype.kind not in "OV":
        return Numbers(value.shape, lambda: value)
    flat = value.ravel(order="F")
    if value.dtype.kind == "O":
        return Items(
            value.shape,
            lambda index: _wrap(flat[index]),
            release=lambda index: flat.__setitem__(index, None),
        )

    def record(index: int) -> Struct:
        return Struct(value.dtype.names or (), lambda name: _wrap(flat[index][name]))

    return record(0) if value.size == 1 else Items(value.shape, record, is_cell=False)
