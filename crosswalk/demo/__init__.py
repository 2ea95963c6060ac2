"""Sample records, and extracts of their targets, for the demo and the notebooks."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from crosswalk.arguments import StrPath, checked
from crosswalk.errors import OutputError

_SAMPLES = Path(__file__).parent / "samples"


class Samples(NamedTuple):
    """The paths of the sample files."""

    records: Path
    dumps: dict[str, Path]  # By source code, as `Concordance.check` takes them.


@checked
def write_samples(folder: StrPath) -> Samples:
    """Copy the samples into `folder`, and return the paths of their `records` and `dumps`.

    Raises `OutputError` if the folder has other files, or cannot be written.
    """
    folder = Path(folder)
    about = folder / "ABOUT.txt"
    is_ours = about.is_file() and about.read_bytes().startswith(b"Samples for gnd-crosswalk")
    if folder.is_dir() and any(folder.iterdir()) and not is_ours:
        raise OutputError(f"{folder} has other files in it; name a new or empty folder")
    try:
        (folder / "targets").mkdir(parents=True, exist_ok=True)
        for sample in filter(Path.is_file, _SAMPLES.rglob("*")):
            (folder / sample.relative_to(_SAMPLES)).write_bytes(sample.read_bytes())
    except OSError as error:
        raise OutputError(f"cannot write {error.filename}: {error.strerror}") from None
    names = sorted(path.name for path in (_SAMPLES / "targets").iterdir())
    dumps = {Path(name).stem: folder / "targets" / name for name in names}
    return Samples(folder / "records.pica3", dumps)
