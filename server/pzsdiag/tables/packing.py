"""Opens a file within size limits, and unpacks a ZIP or gzip. A member's name is only ever shown."""

import errno
import gzip
import hashlib
import os
import shutil
import stat
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from io import BufferedIOBase
from pathlib import Path
from typing import IO, NamedTuple, cast

from pzsdiag.core.causes import cause_of
from pzsdiag.core.errors import InputError
from pzsdiag.core.text import Text, quotation
from pzsdiag.tables.cells import printable
from pzsdiag.tables.remarks import placed

MEBIBYTE = 2**20
STANDARD_INPUT = Path("-")

_ZIP, _GZIP, _XLS = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
_PARTS_OF_WORKBOOKS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_NOT_UNPACKED = Text("cannot be unpacked: {cause}", "soubor nelze rozbalit; {cause}")
_TOO_LARGE_TOGETHER = Text(
    "the files together unpack to at least {size:.0f} MiB, over the size limit of {most} MiB; give fewer",
    "soubory mají po rozbalení dohromady nejméně {size:.0f} MiB, což je nad mezí {most} MiB; uberte je",
)
_TOO_LARGE = Text(
    "{subject} {size:,.0f} MiB, over the size limit of {most:,} MiB; split it",
    "{subject} {size:.0f} MiB, což je nad mezí {most} MiB; rozdělte jej",
)
_IS = Text("the file is", "soubor má")
_UNPACKS_TO = Text("the file unpacks to", "soubor má po rozbalení")
_UNPACKS_TO_OVER = Text("the file unpacks to over", "soubor má po rozbalení přes")
_EMPTY = Text("the file is empty", "soubor je prázdný")
_CHANGED = Text("the file changed while it was read", "soubor se během čtení změnil")
_BAD_DIRECTORY = Text("its directory is damaged", "jeho adresář je poškozen")
_BAD_PART = Text("{part} is damaged", "část {part} je poškozena")
_TOO_DEEP = Text(
    "the file is packed too many times over; unpack it first",
    "soubor je zabalen příliš mnohokrát; nejprve jej rozbalte",
)
_ODD_METHOD = Text(
    "the ZIP uses an unusual method; unpack it first",
    "ZIP používá neobvyklou kompresi; nejprve jej rozbalte",
)
_PASSWORD = Text("the ZIP has a password; unpack it first", "ZIP je chráněn heslem; nejprve jej rozbalte")
_TOO_MANY = Text(
    "the ZIP holds over {most:,} files; split it", "ZIP obsahuje přes {most} souborů; rozdělte jej"
)
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, ValueError, RuntimeError)
_DEEPEST = 2
_MOST_MEMBERS = 2000


class SizeLimits(NamedTuple):
    most_bytes: int
    most_unpacked_bytes: int
    is_for_all_files: bool = False
    """The unpacked size is limited for all the files together, and not only for each."""


class Content(NamedTuple):
    """One file of text or one workbook, ready to read."""

    name: str
    file: IO[bytes]
    size: int
    is_workbook: bool
    is_member: bool


class GivenFile:
    """A file as the user gave it."""

    def __init__(self, file: IO[bytes], name: str, limits: SizeLimits) -> None:
        self._file, self.name, self._limits = file, name, limits
        self._unpacked = 0
        self.size = file.seek(0, os.SEEK_END)
        if not self.size:
            raise InputError(placed(name, _EMPTY))
        self._check_size(_IS, self.size, limits.most_bytes)

    def sha256(self) -> str:
        self._file.seek(0)
        return hashlib.file_digest(cast(BufferedIOBase, self._file), "sha256").hexdigest()

    def unpacked_size(self) -> int:
        size = sum(content.size for content in self.contents())
        return max(size, self._unpacked)

    def contents(self) -> Iterator[Content]:
        """Each is valid until the next is asked for."""
        try:
            yield from self._contents(self._file, self.name, 0, False)
        except _DAMAGE as error:
            raise self._not_unpacked(quotation(printable(str(error)[:200]))) from None
        except OSError as error:
            # zipfile seeks wherever a damaged directory points, even to before the file's start.
            if error.errno != errno.EINVAL:
                raise
            raise self._not_unpacked(_BAD_DIRECTORY) from None

    def _contents(self, file: IO[bytes], name: str, depth: int, is_member: bool) -> Iterator[Content]:
        size = file.seek(0, os.SEEK_END)
        file.seek(0)
        start = file.read(len(_ZIP))
        file.seek(0)
        if not start.startswith((_ZIP, _GZIP)):
            yield Content(name, file, size, start == _XLS, is_member)
        elif depth > _DEEPEST:
            raise InputError(placed(name, _TOO_DEEP))
        elif start == _ZIP:
            yield from self._zip_contents(Content(name, file, size, True, is_member), depth)
        else:
            with tempfile.TemporaryFile() as copy, gzip.open(file) as packed:
                while chunk := packed.read(MEBIBYTE):
                    self._count(_UNPACKS_TO_OVER, copy.write(chunk))
                yield from self._contents(copy, name, depth + 1, is_member)

    def _zip_contents(self, whole: Content, depth: int) -> Iterator[Content]:
        with zipfile.ZipFile(whole.file) as archive:
            members = [each for each in archive.infolist() if not each.filename.endswith("/")]
            if cause := _why_not_unpacked(members):
                raise InputError(placed(whole.name, cause))
            self._count(_UNPACKS_TO, sum(each.file_size for each in members))
            if _PARTS_OF_WORKBOOKS.intersection(archive.namelist()):
                if damaged := archive.testzip():
                    raise self._not_unpacked(_BAD_PART.format(part=printable(damaged[:200])))
                yield whole
                return
            for member in sorted(members, key=lambda each: each.filename):
                if member.file_size and not member.filename.startswith("__MACOSX/"):
                    with tempfile.TemporaryFile() as copy, archive.open(member) as packed:
                        shutil.copyfileobj(packed, copy)
                        name = f"{whole.name}/{printable(member.filename[:200])}"
                        yield from self._contents(copy, name, depth + 1, True)

    def _count(self, subject: Text, size: int) -> None:
        self._unpacked += size
        self._check_size(subject, self._unpacked, self._limits.most_unpacked_bytes)

    def _check_size(self, subject: Text, size: int, most: int) -> None:
        if size > most:
            cause = _TOO_LARGE.format(subject=subject, size=size / MEBIBYTE, most=most // MEBIBYTE)
            raise InputError(placed(self.name, cause))

    def _not_unpacked(self, cause: Text) -> InputError:
        return InputError(placed(self.name, _NOT_UNPACKED.format(cause=cause)))


@contextmanager
def open_file(path: Path, limits: SizeLimits, name: str = "") -> Iterator[GivenFile]:
    """`name` is shown in place of the path."""
    name = printable(name or ("standard input" if path == STANDARD_INPUT else str(path)))
    try:
        with ExitStack() as cleanup:
            yield GivenFile(_open_seekable(path, limits.most_bytes, cleanup), name, limits)
    except OSError as error:
        raise InputError(placed(name, cause_of(error))) from None
    except UnicodeError:
        raise InputError(placed(name, _CHANGED)) from None


def check_total_size(paths: Sequence[Path], limits: SizeLimits) -> Text | None:
    """Why the files are too large together. This takes only their unpacking, so it comes before all else."""
    if not limits.is_for_all_files or len(paths) < 2:
        return None
    total = 0
    for path in paths:
        # What is wrong with one file by itself is told when it is read.
        with suppress(InputError), open_file(path, limits) as given:
            total += given.unpacked_size()
        if total > limits.most_unpacked_bytes:
            return _TOO_LARGE_TOGETHER.format(
                size=total / MEBIBYTE, most=limits.most_unpacked_bytes // MEBIBYTE
            )
    return None


def _open_seekable(path: Path, most_bytes: int, cleanup: ExitStack) -> IO[bytes]:
    """A pipe is copied, as far as shows that it is too long: its encoding takes a pass of its own."""
    if path == STANDARD_INPUT:
        source: IO[bytes] = sys.stdin.buffer
    else:
        source = cleanup.enter_context(path.open("rb"))
        if stat.S_ISREG(os.fstat(source.fileno()).st_mode):
            return source
    copy = cleanup.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    while copy.tell() <= most_bytes and (chunk := source.read(MEBIBYTE)):
        copy.write(chunk)
    return copy


def _why_not_unpacked(members: list[zipfile.ZipInfo]) -> Text | None:
    # zipfile never yields more than a member declares, and inflates only these two a piece at a time.
    if any(each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for each in members):
        return _ODD_METHOD
    if any(each.flag_bits & 1 for each in members):
        return _PASSWORD
    return _TOO_MANY.format(most=_MOST_MEMBERS) if len(members) > _MOST_MEMBERS else None
