"""Reads a user's file, in whichever encoding it was saved."""

import codecs
from pathlib import Path

from aspm_cli.scenario.errors import InputError, Problem, suggest

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's content. Raises OSError with a message for the user."""
    try:
        if path.is_dir():
            raise OSError(0, "it is a folder; name a file")
        with path.open("rb") as file:
            size = path.stat().st_size
            content = b"" if size > limit else file.read(size or limit + 1)
    except FileNotFoundError:
        beside = [each.name for each in path.parent.glob(f"*{path.suffix}")][:50]
        hint = suggest(path.name, sorted(beside)) if beside else "Check the path."
        raise OSError(f"there is no file {path}. {hint}") from None
    except (OSError, ValueError) as error:
        raise OSError(f"cannot read {path}: {getattr(error, 'strerror', error)}.") from None
    if max(size, len(content)) > limit:
        raise OSError(f"{path} is larger than the limit of {limit // 1_000_000} MB.")
    return content


def decode(content: bytes, source: str) -> str:
    """Text with plain line endings. Without a byte-order mark: UTF-16, UTF-8 or Windows-1252."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and b"\0" in content[:200]:
        encoding = "utf-16-be" if content[::2].count(0) > content[1::2].count(0) else "utf-16-le"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = "\0" if encoding else content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(Problem("this is not a text file. Save it as UTF-8 text.", source))
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
