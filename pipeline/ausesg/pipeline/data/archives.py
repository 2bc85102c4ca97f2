"""Take a data file out of the zip archive that it was downloaded in."""

import io
import zipfile
from pathlib import Path, PurePosixPath

from ausesg.basics.errors import InputError, listing
from ausesg.reading.sheets import check_byte_count
from ausesg.reading.workbook_marks import ERRORS_FROM_DAMAGE

_ZIP_SIGNATURE = b"PK\x03\x04"
_PARTS_OF_A_WORKBOOK = {"[content_types].xml", "xl/workbook.xml", "mimetype"}


def unzipped(download: bytes, file_name: str) -> bytes:
    """The archive's file of this name, or its only file.

    A download that is no archive stays as it is. So does a workbook, though it is a zip too.
    """
    if not download.startswith(_ZIP_SIGNATURE):
        return download
    try:
        with zipfile.ZipFile(io.BytesIO(download)) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            if any(member.filename.lower() in _PARTS_OF_A_WORKBOOK for member in members):
                return download
            member = _wanted_member(members, file_name)
            check_byte_count(Path(member.filename), member.file_size, "unpacks to")
            return archive.read(member)
    except InputError:
        raise
    except (*ERRORS_FROM_DAMAGE, OSError) as error:
        raise InputError(f"the download is cut short, or cannot be unpacked ({error})") from None


def _wanted_member(members: list[zipfile.ZipInfo], file_name: str) -> zipfile.ZipInfo:
    named = [
        member
        for member in members
        if PurePosixPath(member.filename).name.lower() == file_name.lower()
    ]
    candidates = named or members
    if len(candidates) != 1:
        held = listing(member.filename for member in members) or "nothing"
        raise InputError(f"the download is an archive with no single {file_name}: it holds {held}")
    return candidates[0]
