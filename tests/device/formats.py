"""The link, the store and the trailer, written from their pages in docs/ and not from the C."""

import struct
import zlib

START, END, ESCAPE = 0xF5, 0xF6, 0xF7
ESCAPED = (0x03, 0x0A, 0x0D, START, END, ESCAPE)
HELLO, STATUS, DETACH, RESET, ATTACH, READ, BEGIN, WRITE, FINISH, ERASE = range(0x20, 0x2A)
LOADER, ACK, POLL, PEEK, ENDED, IDLE, REPLY = 0x2E, 0x30, 0x31, 0x33, 0x44, 0x50, 0x80
NAME_SIZE = 48
SLOT_MAGIC = b"CSS\x01"


def words(*values: int) -> bytes:
    return struct.pack(f"<{len(values)}I", *values)


def frame(kind: int, sequence: int, payload: bytes = b"") -> bytes:
    body = bytes([kind, sequence]) + payload
    wire = [START]
    for byte in body + words(zlib.crc32(body)):
        wire += [ESCAPE, byte ^ 0x20] if byte in ESCAPED else [byte]
    return bytes(wire + [END])


def frames_in(wire: bytes) -> list[tuple[int, int, bytes]]:
    """The kind, sequence number and payload of each sound frame."""
    found = []
    for piece in wire.split(bytes([START]))[1:]:
        first, *rest = piece.partition(bytes([END]))[0].split(bytes([ESCAPE]))
        body = first + b"".join(bytes([part[0] ^ 0x20]) + part[1:] for part in rest if part)
        if END in piece and len(body) >= 6 and words(zlib.crc32(body[:-4])) == body[-4:]:
            found.append((body[0], body[1], body[2:-4]))
    return found


def block(data: bytes) -> bytes:
    return words(len(data)) + data


def trailer(files: list[tuple[bytes, bytes]]) -> bytes:
    """For files that import nothing, compiled with no options."""
    body = words(0, 0) + block(b"") + words(len(files))
    body += b"".join(block(name) + block(text) + words(0) for name, text in files)
    return b"CST\x01" + words(zlib.crc32(body)) + block(body)


def with_format(file: bytes, number: int) -> bytes:
    """The same image file, as if it were in another format."""
    size, shift, at = 0, 0, 7
    while True:
        size |= (file[at] & 0x7F) << shift
        if file[at] < 0x80:
            break
        shift, at = shift + 7, at + 1
    checksum = zlib.crc32(bytes([number]) + file[7:size])
    return file[:2] + bytes([number]) + words(checksum) + file[7:]


def contents(name: bytes, file: bytes) -> bytes:
    return name.ljust(NAME_SIZE, b"\0") + file + bytes(-len(file) % 4)


def slot(generation: int, data: bytes) -> bytes:
    header = SLOT_MAGIC + words(generation, len(data), zlib.crc32(data))
    return header + words(zlib.crc32(header)) + data + b"\xff" * 256


def slot_offsets(flash: bytes) -> list[int]:
    """Where an image of a whole flash has sealed headers."""
    return [at for at in range(0, len(flash), 1024) if flash.startswith(SLOT_MAGIC, at)
            and words(zlib.crc32(flash[at:at + 16])) == flash[at + 16:at + 20]]
