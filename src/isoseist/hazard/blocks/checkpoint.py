"""The finished blocks of a run, kept on disk so that it can go on after any stop."""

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
    """A folder for the blocks of this study. With `resume` it takes up those there, and refuses another study's.

    A folder that cannot be written does not stop the run, which then warns.
    """

    def __init__(self, folder: str | PathLike[str], study: Study, *, resume: bool = False) -> None:
        self.folder, self._measures, self._resume = Path(folder), list(study.levels), resume
        self._study, self._is_writable = study, True
        record = {
            "format": FORMAT,
            "version": __version__,
            "content": _content_of(study),
            "inputs": sorted([path.name, sha256] for path, sha256 in study.inputs.items()),
        }
        self._run_fingerprint = fingerprint(record)
        if (earlier := self._earlier()) == record:
            return
        if resume and earlier:
            raise _resume_error(earlier, record, self.folder)
        self.discard()
        # Blocks that could not be removed would be taken for this run's.
        self._is_writable = not self._blocks()
        try:
            if self._is_writable:
                replace_json(self.folder / _RECORD, record)
        except OutputError:
            self._is_writable = False
        self._resume = resume and self._is_writable

    @property
    def block_count(self) -> int:
        return len(self._blocks())

    @property
    def notes(self) -> list[Note]:
        note = warning("blocks_not_kept", folder=self.folder.name)
        return [] if self._is_writable else [note]

    def finished_for(self, study: Study) -> Iterator[BlockResult]:
        """A block that is damaged, or that another study has left here, is passed over, and so computed again."""
        if study is not self._study:
            raise InputError.from_code("checkpoint_of_other_study", file=self.folder)
        for path, (number, start, stop) in self._blocks().items() if self._resume else ():
            try:
                with path.open("rb") as stream, np.load(stream) as arrays:
                    if str(arrays["fingerprint"]) != self._fingerprint_of(path):
                        continue
                    found = BlockResult(Block(self._measures[number], start, stop), arrays["curves"], arrays["maps"])
            except (OSError, ValueError, EOFError, LookupError, zipfile.BadZipFile):
                continue
            yield found

    def keep(self, finished: BlockResult) -> None:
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
        """Once the results are written. Others' files in the folder stay."""
        with suppress(OSError):
            # The record goes first, so that no block is ever taken for another study's.
            for path in (self.folder / _RECORD, *self._blocks(), *self.folder.glob(f"{SCRATCH_PREFIX}*")):
                path.unlink(missing_ok=True)
            self.folder.rmdir()

    def _fingerprint_of(self, block_file: Path) -> str:
        """It ties a block to this study, and to the measure and the sites in the file's name."""
        return fingerprint((self._run_fingerprint, block_file.name))

    def _blocks(self) -> dict[Path, list[int]]:
        paths = sorted(self.folder.glob("block-*"))
        return {path: list(map(int, found.groups())) for path in paths if (found := _BLOCK.fullmatch(path.name))}

    def _earlier(self) -> dict[str, Any] | None:
        try:
            return dict(json.loads((self.folder / _RECORD).read_text(encoding="utf-8")))
        except (OSError, ValueError, TypeError):
            return None


def _content_of(study: Study) -> str:
    """The checksum of all that the numbers depend on, which a study made in Python has no files for."""
    places = [(s, [study.increments_at(s, m) for m in study.levels]) for s in (study.sites, study.towns) if s]
    return fingerprint((study.tree, study.calculation, study.levels, study.poes, study.quantiles, places))


def _resume_error(earlier: dict[str, Any], record: dict[str, Any], folder: Path) -> InputError:
    """The error that says what has changed since the earlier run."""
    if earlier.get("version") != record["version"]:
        return InputError.from_code("checkpoint_version_changed", file=folder, version=earlier.get("version"))
    before, now = ({tuple(pair) for pair in run.get("inputs", ())} for run in (earlier, record))
    if changed := sorted({name for name, _ in before ^ now}):
        return InputError.from_code("checkpoint_files_changed", file=folder, files=abridge(changed))
    return InputError.from_code("checkpoint_study_changed", file=folder)
