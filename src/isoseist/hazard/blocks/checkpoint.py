"""The finished blocks of a run, kept on disk so that an interrupted run can be resumed."""

import json
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from isoseist import __version__
from isoseist.core.errors import InputError, OutputError, abridge
from isoseist.core.fingerprint import fingerprint
from isoseist.core.notes import Note, warning
from isoseist.files.folder import whole_file
from isoseist.files.output.lock import SCRATCH_PREFIX
from isoseist.files.output.writers import replace_json
from isoseist.hazard.blocks.block import Block, BlockResult
from isoseist.hazard.study import Study

FORMAT = 1
_RECORD = "run.json"
_BLOCK = re.compile(r"block-(\d+)-(\d+)-(\d+)\.npz")


class Checkpoint:
    """A folder that keeps the finished blocks of sites of one study, for `run_study`.

    If the folder cannot be written, the run goes on and its result carries a warning.

    Parameters
    ----------
    folder : str or path-like
        Where the blocks are kept. It is created if it does not exist.
    study : Study
        The study that will be run.
    resume : bool
        Reuse the blocks that the folder holds, and refuse a folder that belongs to another study. Otherwise, earlier
        blocks are deleted.

    Attributes
    ----------
    folder : Path
        Where the blocks are kept.
    """

    def __init__(self, folder: str | PathLike[str], study: Study, *, resume: bool = False) -> None:
        self.folder, self._measures, self._resume = Path(folder), list(study.levels), resume
        self._study, self._is_writable = study, True
        record = {
            "format": FORMAT,
            "version": __version__,
            "content": _study_fingerprint(study),
            "inputs": sorted([path.name, sha256] for path, sha256 in study.inputs.items()),
        }
        self._run_fingerprint = fingerprint(record)
        if (earlier := self._read_record()) == record:
            return
        if resume and earlier:
            raise _resume_error(earlier, record, self.folder)
        self.discard()
        # Blocks that could not be removed would be taken for this run's.
        self._is_writable = not self._block_files()
        try:
            if self._is_writable:
                replace_json(self.folder / _RECORD, record)
        except OutputError:
            self._is_writable = False
        self._resume = resume and self._is_writable

    @property
    def block_count(self) -> int:
        """The number of blocks in the folder."""
        return len(self._block_files())

    @property
    def notes(self) -> list[Note]:
        """A warning if the blocks could not be kept; otherwise empty."""
        if self._is_writable:
            return []
        return [warning("blocks_not_kept", folder=self.folder.name)]

    def finished_for(self, study: Study) -> Iterator[BlockResult]:
        """Read the finished blocks. A block that is damaged or foreign is skipped, and so is computed again.

        Parameters
        ----------
        study : Study
            The study for which this checkpoint was made.

        Returns
        -------
        iterator of BlockResult
            The blocks, or none unless the run is being resumed.
        """
        if study is not self._study:
            raise InputError.from_code("checkpoint_of_other_study", file=self.folder)
        if not self._resume:
            return
        for path, (number, start, stop) in self._block_files().items():
            try:
                with path.open("rb") as stream, np.load(stream) as arrays:
                    if str(arrays["fingerprint"]) != self._fingerprint_of(path):
                        continue
                    result = BlockResult(Block(self._measures[number], start, stop), arrays["curves"], arrays["maps"])
            except (OSError, ValueError, EOFError, LookupError, zipfile.BadZipFile):
                continue
            yield result

    def keep(self, finished: BlockResult) -> None:
        """Write a finished block to the folder.

        Parameters
        ----------
        finished : BlockResult
            The block and its curves and maps.
        """
        measure, start, stop = finished.block
        if not self._is_writable:
            return
        try:
            path = self.folder / f"block-{self._measures.index(measure)}-{start}-{stop}.npz"
            with whole_file(path, overwrite=True) as scratch, scratch.open("wb") as stream:
                np.savez(stream, curves=finished.curves, maps=finished.maps, fingerprint=self._fingerprint_of(path))
        except OutputError:
            self._is_writable = False

    def discard(self) -> None:
        """Delete the checkpoint, as is done once the results are written. Other files in the folder stay."""
        with suppress(OSError):
            # The record goes first, so that no block is ever taken for another study's.
            for path in (self.folder / _RECORD, *self._block_files(), *self.folder.glob(f"{SCRATCH_PREFIX}*")):
                path.unlink(missing_ok=True)
            self.folder.rmdir()

    def _fingerprint_of(self, block_file: Path) -> str:
        """Tie a block to this study, and to the measure and the sites in the file's name."""
        return fingerprint((self._run_fingerprint, block_file.name))

    def _block_files(self) -> dict[Path, list[int]]:
        paths = sorted(self.folder.glob("block-*"))
        return {path: list(map(int, match.groups())) for path in paths if (match := _BLOCK.fullmatch(path.name))}

    def _read_record(self) -> dict[str, Any] | None:
        try:
            return dict(json.loads((self.folder / _RECORD).read_text(encoding="utf-8")))
        except (OSError, ValueError, TypeError):
            return None


def _study_fingerprint(study: Study) -> str:
    """A checksum of everything that the results depend on. A study made in Python has no files to compare."""
    site_sets = [
        (sites, [study.increments_at(sites, measure) for measure in study.levels])
        for sites in (study.sites, study.towns)
        if sites
    ]
    return fingerprint((study.tree, study.calculation, study.levels, study.poes, study.quantiles, site_sets))


def _resume_error(earlier: dict[str, Any], record: dict[str, Any], folder: Path) -> InputError:
    """The error that says what has changed since the earlier run."""
    if earlier.get("version") != record["version"]:
        return InputError.from_code("checkpoint_version_changed", file=folder, version=earlier.get("version"))
    before, now = ({tuple(pair) for pair in run.get("inputs", ())} for run in (earlier, record))
    if changed := sorted({name for name, _ in before ^ now}):
        return InputError.from_code("checkpoint_files_changed", file=folder, files=abridge(changed))
    return InputError.from_code("checkpoint_study_changed", file=folder)
