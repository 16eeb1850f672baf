"""Turns the checker's offsets into the protocol's positions, and back.

The checker reads text with no byte-order mark and with every kind of line end as LF. The protocol counts in
the text as written, where only LF, CRLF and CR end a line.
"""

import re
from bisect import bisect_right

from lsprotocol import types
from pygls.workspace import PositionCodec

from ildsl.syntax.files import line_starts


class Positions:
    def __init__(self, written: str, codec: PositionCodec) -> None:
        self.written, self.codec = written, codec
        self.starts = line_starts(written)
        self.rows = [0, *(match.end() for match in re.finditer("\r\n?|\n", written))]

    @property
    def whole(self) -> types.Range:
        return types.Range(types.Position(0, 0), self._at(len(self.written)))

    def position(self, offset: int) -> types.Position:
        line = self.starts[bisect_right(self.starts, offset, key=lambda each: each.read) - 1]
        return self._at(line.written + offset - line.read)

    def offset(self, position: types.Position) -> int:
        """A position past the end of its line means that end."""
        index, units = self.rows[min(position.line, len(self.rows) - 1)], position.character
        while index < len(self.written) and self.written[index] not in "\r\n":
            units -= self.codec.client_num_units(self.written[index])
            if units < 0:
                break
            index += 1
        after = bisect_right(self.starts, index, key=lambda each: each.written)
        if not after:
            return 0
        offset = self.starts[after - 1].read + index - self.starts[after - 1].written
        return min(offset, self.starts[after].read - 1) if after < len(self.starts) else offset

    def _at(self, index: int) -> types.Position:
        row = bisect_right(self.rows, index) - 1
        return types.Position(row, self.codec.client_num_units(self.written[self.rows[row] : index]))
