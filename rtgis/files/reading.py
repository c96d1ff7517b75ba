"""Opening the files that users name, and decoding their text."""

import codecs
from pathlib import Path

from rtgis.errors import InputError
from rtgis.files.ledger import note_input


def read_bytes(path: Path, most: int) -> bytes:
    """Return the content of the user's file *path*, which may hold *most* bytes."""
    require_file(path)
    if path.stat().st_size > most:
        raise InputError(f"{path} is larger than the {most // 2**20:,} MB that rtgis reads in this format.")
    return path.read_bytes()


def require_file(path: Path) -> None:
    """Refuse a *path* that is not a readable file with something in it. Every reader of users' files calls this.

    It enters the file in the ledger, so that the run will not write over it.
    """
    note_input(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file in it.")
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the name and the folder.")
    try:
        with path.open("rb") as file:
            start = file.read(64)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Close it in other programs.") from error
    if not start:
        raise InputError(f"{path} is empty. Export or download it again.")
    if start.startswith(b"version https://git-lfs"):
        raise InputError(f"{path} is a Git LFS pointer, not the file itself. Run `git lfs pull`, or download the file.")
    if start.lstrip().lower().startswith((b"<!doctype html", b"<html")):
        raise InputError(
            f"{path} is a web page, not the data that it shows. Download the file itself, or its raw form."
        )


def split_part(source: str) -> tuple[Path, str | None]:
    """Split ``FILE::PART`` into the file and its layer, sheet or zipped file."""
    path, _, part = source.partition("::")
    return Path(path), part or None


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("rtgis-cp1252", _as_cp1252)


def is_utf8(data: bytes) -> bool:
    """Whether *data* is valid UTF-8, which text in another code page hardly ever is."""
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True


def decode(data: bytes, encoding: str | None = None) -> str:
    """Return the text of a file, with \\n for line ends. What is not Unicode is in *encoding*, or Windows-1252."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        text = data.decode("utf-32", "replace")
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", "replace")
    elif data[:200].count(0) > len(data[:200]) / 3:
        text = data.decode("utf-16-be" if data[0] == 0 else "utf-16-le", "replace")
    elif encoding and not is_utf8(data):
        try:
            text = data.decode(encoding)
        except UnicodeError as error:
            raise InputError(f"The text is not in {encoding} ({error}). Correct --encoding.") from error
    else:
        # Bytes that are not UTF-8 are Windows-1252, whether the whole file is or only a pasted letter.
        text = data.decode("utf-8-sig", "rtgis-cp1252")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
