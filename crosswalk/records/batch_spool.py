"""A copy of some inputs in a temporary file, so that many passes read those inputs only once."""

from __future__ import annotations

import pickle
import tempfile
import weakref
from collections import defaultdict
from collections.abc import Iterable

from isal import isal_zlib

from crosswalk.errors import OutputError
from crosswalk.records import packed
from crosswalk.records.batches import Batch
from crosswalk.records.raw import DamagedRecordError, NumberedFrame


class BatchSpool:
    """Batches by the index of their input, in a file that goes when this object does."""

    def __init__(self) -> None:
        self._places: dict[int, list[tuple[int, int]]] = defaultdict(list)  # Offsets and sizes.
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def add(self, batch: Batch) -> None:
        content = isal_zlib.compress(pickle.dumps(batch), 1)
        self._places[batch.source].append((self._file.tell(), len(content)))
        try:
            while content:
                content = content[self._file.write(content) :]
        except OSError as error:
            raise OutputError(f"cannot use the temporary folder (see TMPDIR): {error}") from None

    def __contains__(self, source: int) -> bool:
        return source in self._places

    def batches(self, source: int) -> Iterable[Batch]:
        for offset, size in self._places[source]:
            self._file.seek(offset)
            yield pickle.loads(isal_zlib.decompress(self._file.read(size)))


def repacked(batch: Batch) -> Batch:
    """A batch with its records parsed and packed.

    One with damage stays as it is, since the damage may be in a field that a pass does not need.
    """
    if not batch.syntax or not batch.syntax.has_records:
        return batch
    frames: list[NumberedFrame] = []
    for number, line, frame in batch.frames:
        record = packed.pack(batch.syntax, frame)
        if isinstance(record, DamagedRecordError):
            return batch
        frames.append((number, line, record.frame))
    syntax = packed.SYNTAX._replace(description=batch.syntax.description)
    return batch._replace(syntax=syntax, frames=frames)
