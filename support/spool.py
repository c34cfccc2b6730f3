"""A place for data to wait: in memory while it is small, then in a temporary file."""

import tempfile
from contextlib import suppress
from typing import IO, Any

from .errors import LedchipsError


class Spool(tempfile.SpooledTemporaryFile[Any]):
    """When its disk is full it says which, since that need not be the output's."""

    def write(self, data: Any) -> int:
        try:
            size = super().write(data)
            self.flush()
        except OSError as error:
            with suppress(OSError):
                self.close()
            raise LedchipsError(
                f"cannot write a temporary file in {tempfile.tempdir or 'any directory'}: {error.strerror}; "
                "set TMPDIR to another directory"
            ) from None
        return size

    def print_rest(self, file: IO[str]) -> None:
        """Copy ASCII text, from the present place on."""
        while block := self.read(1 << 18):
            file.write(block.decode("ascii"))
