"""The parameters of a job.ini. None of them is silently ignored."""

import ast
import configparser
import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from isoseist.core.errors import InputError, at_key, key_of, located
from isoseist.core.notes import Note, assumption, warning
from isoseist.core.plausible import with_mix_up
from isoseist.files.text import named_file, read_text
from isoseist.hazard.openquake.plausible import SOIL_KEYS, value_warnings

_MAX_BYTES = 20_000_000
_MAX_SCALE_LEVELS = 2000
# Each of these was traced through the classical calculator of OpenQuake 3.26.2. docs/openquake.md lists them too.
_WITHOUT_EFFECT = frozenset(
    [
        # Meshes and approximations, in place of which the integral is taken in full.
        "area_source_discretization",
        "rupture_mesh_spacing",
        "pointsource_distance",
        "ps_grid_spacing",
        # The sampling of the logic tree, whose every path is computed here.
        "random_seed",
        "sampling_method",
        "max_potential_paths",
        # How the work is divided and stored.
        "split_sources",
        "concurrent_tasks",
        "tiling",
        "max_sites_disagg",
        # Exports. The mean curves, maps and spectra are always written.
        "export_dir",
        "exports",
        "hazard_maps",
        "uniform_hazard_spectra",
        "mean",
        "mean_hazard_curves",
        # Only event-based calculations and disaggregation read these.
        "minimum_intensity",
        "ses_per_logic_tree_path",
        "ses_seed",
        "master_seed",
        "num_epsilon_bins",
        "mag_bin_width",
        "distance_bin_width",
        "coordinate_bin_width",
        # Keys of older versions, which OpenQuake itself now ignores.
        "max_site_model_distance",
        "cache_distances",
        "time_per_task",
        "outs_per_task",
        "reference_backarc",
        # These are left unread only when no model needs soil, or when the sites have their own.
        "reference_vs30_type",
        "reference_vs30_value",
        "reference_depth_to_1pt0km_per_sec",
        "reference_depth_to_2pt5km_per_sec",
    ]
)
_OTHER_OUTPUTS = frozenset(["individual_rlzs", "individual_curves", "disagg_by_src", "max", "std"])


class JobFile:
    """A job's parameters by key, whatever their section. It records which of them have been read."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.files = [path]
        self.values: dict[str, str] = {}
        self._read: set[str] = set()
        parser = configparser.ConfigParser(interpolation=None, inline_comment_prefixes=("#",), default_section="\0")
        try:
            parser.read_string(read_text(path, _MAX_BYTES), source=path.name)
        except configparser.Error as error:
            raise InputError.from_code("job_file_invalid", file=path, detail=" ".join(error.message.split())) from error
        for section in parser.sections():
            for key, value in parser.items(section):
                with self.at(key):
                    if self.values.setdefault(key, value.strip()) != value.strip():
                        raise InputError.from_code("job_key_given_twice")

    def __contains__(self, key: str) -> bool:
        self._read.add(key)
        return bool(self.values.get(key))

    @contextmanager
    def at(self, key: str) -> Iterator[None]:
        """Errors inside name this key, and a likely mix-up of units in its value."""
        try:
            with located(self.path, at_key(key)):
                yield
        except InputError as error:
            if error.file == self.path and key_of(error) == key:
                error.remedy = with_mix_up(error.remedy, value_warnings(key, self.numbers_within(key)))
            raise

    def numbers_within(self, key: str) -> list[float]:
        """The numbers of a list or of a dictionary by region, or else none. This does not count as reading the key."""
        text = self.values.get(key, "")
        try:
            words = ast.literal_eval(text).values() if text.startswith("{") else _words(text)
            return [float(word) for word in words]
        except (SyntaxError, ValueError, TypeError, AttributeError, OverflowError, RecursionError, MemoryError):
            return []

    def flag(self, key: str) -> bool:
        """A Boolean parameter, which is false if the key is absent."""
        word = self.text(key).lower() if key in self else "false"
        if word not in ("true", "1", "false", "0"):
            with self.at(key):
                raise InputError.from_code("job_not_boolean", word=word[:60])
        return word in ("true", "1")

    def text(self, key: str) -> str:
        if key not in self:
            with self.at(key):
                raise InputError.from_code("job_key_missing")
        return self.values[key]

    def numbers(self, key: str) -> list[float]:
        text = self.text(key)
        try:
            numbers = [float(word) for word in _words(text)]
        except ValueError:
            numbers = [math.nan]
        if not all(map(math.isfinite, numbers)):
            with self.at(key):
                raise InputError.from_code("job_not_numbers", text=text[:60])
        return numbers

    def optional_numbers(self, key: str) -> list[float]:
        return self.numbers(key) if key in self else []

    def number(self, key: str, default: float | None = None) -> float:
        if default is not None and key not in self:
            return default
        numbers = self.numbers(key)
        if len(numbers) != 1:
            with self.at(key):
                raise InputError.from_code("job_not_one_number", text=self.text(key)[:60])
        return numbers[0]

    def literal(self, key: str) -> Any:
        """A number, list or dictionary in Python's notation, in which logscale and linscale may stand."""
        text = self.text(key)
        try:
            return _evaluate(ast.parse(f"({text}\n)", mode="eval").body)
        except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError) as error:
            with self.at(key):
                if isinstance(error, InputError):
                    raise
                raise InputError.from_code("job_literal_unreadable", text=text[:60]) from error

    def file(self, key: str) -> Path:
        with self.at(key):
            path = named_file(self.text(key), self.path)
        self.files.append(path)
        return path

    def check_unread_keys(self) -> list[Note]:
        """Refuse an unread parameter that might matter, list the other unread ones, and warn of implausible values."""
        used = [key for key in self.values if key in self._read and key not in SOIL_KEYS.values()]
        implausible = [note for key in used for note in value_warnings(key, self.numbers_within(key))]
        unread = [key for key, value in self.values.items() if key not in self._read and value]
        if "shift_hypo" in unread and not self.flag("shift_hypo"):
            unread.remove("shift_hypo")
        for key in unread:
            if key not in _WITHOUT_EFFECT | _OTHER_OUTPUTS:
                with self.at(key):
                    raise InputError.from_code("job_key_unsupported", key=key)
        requested = [key for key in unread if key in _OTHER_OUTPUTS and self.values[key].lower() not in ("false", "0")]
        notes = [
            assumption("job_keys_unused", keys=", ".join(key for key in unread if key in _WITHOUT_EFFECT)),
            warning("job_outputs_unsupported", keys=", ".join(requested)),
        ]
        return implausible + [note for note in notes if note.values["keys"]]


def _words(text: str) -> list[str]:
    return text.strip("[]").replace(",", " ").split()


def _evaluate(node: ast.expr) -> Any:
    if isinstance(node, ast.Dict):
        return {
            ast.literal_eval(key or node): _evaluate(value) for key, value in zip(node.keys, node.values, strict=True)
        }
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id in ("logscale", "linscale"):
        first, last, count = (ast.literal_eval(argument) for argument in node.args)
        if count > _MAX_SCALE_LEVELS:
            raise InputError.from_code("job_scale_too_long", function=node.func.id, maximum=_MAX_SCALE_LEVELS)
        if node.func.id == "linscale":
            return np.linspace(first, last, count).tolist()
        if min(first, last) <= 0:
            raise ValueError(count)
        return np.geomspace(first, last, count).tolist()
    return ast.literal_eval(node)
