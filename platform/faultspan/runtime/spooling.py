"""Any number of uploaded files in one temporary file.

Django keeps a file open for each part, and a process may often open only 1,024.
"""

import io
import logging
import tempfile
from contextlib import suppress
from functools import cached_property
from typing import IO, Any

from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import FileUploadHandler

from faultspan.errors import DISK_FULL, StorageFull

logger = logging.getLogger(__name__)

IN_MEMORY_BYTES = 4 * 2**20


class OneSpool(FileUploadHandler):
    """Closes with the last of its parts, which Django closes at the end of the request.

    If the disk fills, reading a part raises ``StorageFull``. Raising at once would happen in the
    CSRF check, where no view can explain it.
    """

    failed = False
    open_parts = 0

    @cached_property
    def store(self) -> IO[bytes]:
        return tempfile.SpooledTemporaryFile(IN_MEMORY_BYTES)

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        if self.failed:
            return
        try:
            self.store.write(raw_data)
            self.store.flush()
        except OSError as error:
            logger.error("An upload could not be written to a temporary file: %s", error)
            self.failed = True

    def file_complete(self, file_size: int) -> UploadedFile:
        self.open_parts += 1
        start = 0 if self.failed else self.store.tell() - file_size
        part: Any = _Part(self, start, file_size)
        return UploadedFile(part, self.file_name, self.content_type, file_size)

    def release_part(self) -> None:
        self.open_parts -= 1
        if not self.open_parts:
            with suppress(OSError):  # On a full disk the last write fails again.
                self.store.close()


class _Part(io.RawIOBase):
    def __init__(self, spool: OneSpool, start: int, size: int) -> None:
        self.spool, self.start, self.size, self.position = spool, start, size, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self.position = max(offset + (0, self.position, self.size)[whence], 0)
        return self.position

    def readinto(self, buffer: Any) -> int:
        if self.spool.failed:
            raise StorageFull(DISK_FULL)
        self.spool.store.seek(self.start + self.position)
        data = self.spool.store.read(max(min(len(buffer), self.size - self.position), 0))
        buffer[: len(data)] = data
        self.position += len(data)
        return len(data)

    def close(self) -> None:
        if not self.closed:
            self.spool.release_part()
        super().close()
