"""Reads and rewrites the numbered objects of a PDF with one plain table of them, as Typst's has (ISO 32000-1, 7.5)."""

from __future__ import annotations

import re

_IN_USE = re.compile(rb"(\d{10}) 00000 n")
_OBJECT_END = b"\nendobj\n"


class PdfObjects:
    """A file's objects. They are found by its cross-reference table, so no text or picture can be mistaken for one."""

    def __init__(self, pdf: bytes) -> None:
        table_offset = int(pdf[pdf.rindex(b"startxref") :].split()[1])
        table, _, trailer = pdf[table_offset:].partition(b"trailer")
        offsets = [int(offset) for offset in _IN_USE.findall(table)]
        if table.split()[:3] != [b"xref", b"0", b"%d" % (len(offsets) + 1)] or offsets != sorted(offsets):
            raise ValueError("this version of Typst lays its PDF's objects out in another way")
        self._header = pdf[: offsets[0]]
        self._trailer = trailer.partition(b"startxref")[0]
        self.bodies: dict[int, bytes] = {}
        """What stands between each object's ``obj`` and ``endobj``, by its number. It may be changed."""
        for number, (start, end) in enumerate(zip(offsets, [*offsets[1:], table_offset], strict=True), 1):
            self.bodies[number] = pdf[pdf.index(b"\n", start) + 1 : pdf.rindex(_OBJECT_END, start, end)]

    def to_bytes(self) -> bytes:
        pdf = bytearray(self._header)
        table = [b"xref\n0 %d\n0000000000 65535 f\r\n" % (len(self.bodies) + 1)]
        for number, body in self.bodies.items():
            table.append(b"%010d 00000 n\r\n" % len(pdf))
            pdf += b"%d 0 obj\n%b%b" % (number, body, _OBJECT_END)
        return b"".join([pdf, *table, b"trailer", self._trailer, b"startxref\n%d\n%%%%EOF" % len(pdf)])
