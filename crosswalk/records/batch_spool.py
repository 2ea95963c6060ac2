"""A copy of what one pass has read, so that more can be decoded later without the input."""

from __future__ import annotations

import pickle
import tempfile
import weakref
from collections.abc import Iterable, Iterator

from crosswalk.model import NeededParts
from crosswalk.records.batches import Batch
from crosswalk.records.tally import Tally
from crosswalk.records.updates import Updates


class BatchSpool:
    """Unparsed records in a temporary file, which goes when this object does."""

    def __init__(self) -> None:
        self.updates = Updates()
        self._count = 0
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def keep(self, batches: Iterable[Batch], need: NeededParts | None) -> Iterator[Batch]:
        """Stores each batch whole, and hands it on without the records that are not needed yet."""
        for batch in batches:
            pickle.dump(batch, self._file)
            self._file.flush()  # A forked worker would write the buffer again.
            self._count += 1
            if need and batch.syntax and (is_unwanted := batch.syntax.is_unwanted):
                wanted = [
                    (number, line, frame)
                    for number, line, frame in batch.frames
                    if not (isinstance(frame, bytes) and is_unwanted(frame, need))
                ]
                passed_over = Tally(records=len(batch.frames) - len(wanted))
                batch = batch._replace(frames=wanted, tally=batch.tally + passed_over)
            yield batch

    def __iter__(self) -> Iterator[Batch]:
        self._file.seek(0)
        return (pickle.load(self._file) for _ in range(self._count))
