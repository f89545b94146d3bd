"""Text as editors and shells really save it."""

import codecs

from problems.errors import InputError

# UTF-32 comes first, as its little-endian mark begins with UTF-16's.
_MARKED = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Without a mark, ASCII characters give a wide encoding away by where their zero bytes fall.
_UNMARKED = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
_DOS_END_OF_FILE = b"\x1a"


def plain_bytes(data: bytes, name: str) -> bytes:
    """The text in an encoding that extends ASCII, with no byte-order mark and LF line ends."""
    if wide := _wide_encoding(data):
        try:
            data = data.decode(wide).encode()
        except UnicodeError:
            raise InputError(f"the {wide.upper()} text is damaged or cut short", name) from None
    data = data.removeprefix(codecs.BOM_UTF8).removesuffix(_DOS_END_OF_FILE)
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data


def decode_text(data: bytes, name: str) -> str:
    """The text with LF line ends. What is not Unicode is taken for Windows-1252."""
    plain = plain_bytes(data, name)
    if (zero := plain.find(b"\0")) >= 0:
        raise InputError("not a text file: it has a zero byte", name, line_at(plain, zero))
    try:
        return plain.decode()
    except UnicodeDecodeError:
        return plain.decode("cp1252", errors="replace")


def line_at(text: bytes, offset: int) -> int:
    return text.count(b"\n", 0, offset) + 1


def quoted(text: bytes | str) -> str:
    """A piece of a file, made short and safe to print."""
    start = text[:160].decode(errors="replace") if isinstance(text, bytes) else text
    return repr(start if len(start) <= 40 else start[:40] + "...")


def _wide_encoding(data: bytes) -> str | None:
    marked = (encoding for mark, encoding in _MARKED.items() if data.startswith(mark))
    zeros = tuple(byte == 0 for byte in data[:4])
    return next(marked, None) or next((e for z, e in _UNMARKED.items() if z == zeros), None)
