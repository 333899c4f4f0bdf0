"""The catalogue's operations, as a Python caller or another front end uses them."""

import threading

import pytest

from isoseist.catalog import Limits, Tolerance, read_regressions
from isoseist.catalog.operations.bulletins import MergeSettings, Selection, convert_catalog, merge_catalogs
from isoseist.catalog.operations.common import CatalogFile, CatalogInput
from isoseist.catalog.operations.statistics import DeclusterSettings, decluster_catalog
from isoseist.core import InputError
from isoseist.core.errors import key_of
from isoseist.core.progress import Cancelled, cancellable
from isoseist.files.output.destination import Destination

from support.builders import write

RELATION = '[[relation]]\nsource = "mb"\ntarget = "Mw"\nslope = 1\nintercept = 0\nscatter = 0.3\nvalid = [4, 6]\n'


@pytest.fixture
def events(tmp_path):
    return write(tmp_path / "a.csv", "time,lon,lat,Mw\n2020-01-01,69,41,6\n2020-01-02,69,41,4\n")


def test_a_cancelled_operation_leaves_earlier_results_whole(events, tmp_path):
    destination = Destination(tmp_path / "out", report=False, overwrite=True)
    settings = DeclusterSettings(CatalogInput(events))
    assert decluster_catalog(settings, destination).result.counts["aftershock"] == 1
    before = {path.name: path.read_bytes() for path in destination.folder.iterdir()}
    write(events, "time,lon,lat,Mw\n2021-01-01,69,41,5\n")
    stop = threading.Event()

    def stop_at_declustering(stage, share):
        if stage.code == "catalog_stage_declustering":
            stop.set()

    with pytest.raises(Cancelled):
        decluster_catalog(settings, destination, cancellable(stop, stop_at_declustering))
    assert {path.name: path.read_bytes() for path in destination.folder.iterdir()} == before


def test_a_python_caller_is_told_of_arguments_and_not_flags(events, tmp_path):
    with pytest.raises(InputError, match="meant as minutes, write 5") as caught:
        convert_catalog(Selection(CatalogInput(events, utc_offset_h=300)), CatalogFile(tmp_path / "b.csv"))
    assert "utc_offset_h is 300" in str(caught.value)
    assert "--" not in str(caught.value)


def test_each_implausible_setting_gets_one_warning(events, tmp_path):
    settings = MergeSettings([events], limits=Limits(max_depth_km=50_000), tolerance=Tolerance(distance_km=1))
    notes = merge_catalogs(settings, CatalogFile(tmp_path / "b.csv")).notes
    warned = [note.values["setting"] for note in notes if note.code == "setting_in_other_unit"]
    assert warned == ["tolerance.distance_km", "max_depth_km"]


def test_a_relations_file_may_have_whole_numbers_and_no_format(tmp_path):
    (relation,) = read_regressions(write(tmp_path / "r.toml", RELATION))
    assert (relation.formula, relation.valid) == ("Mw = 1 mb + 0", (4.0, 6.0))


@pytest.mark.parametrize(
    ("old", "new", "code", "key"),
    [
        ("[4, 6]", "[6, 4]", "relation_range_malformed", "relation[1].valid"),
        ("slope = 1", "slop = 1", "key_unknown", "relation[1].slop"),
        ("slope = 1", "slope = 20", "value_out_of_range", "relation[1]"),
        ('"mb"', '"Mw"', "relation_to_itself", "relation[1]"),
    ],
)
def test_a_mistake_in_a_relations_file_names_its_key(tmp_path, old, new, code, key):
    path = write(tmp_path / "r.toml", RELATION.replace(old, new))
    with pytest.raises(InputError) as caught:
        read_regressions(path)
    assert (caught.value.code, key_of(caught.value), caught.value.file) == (code, key, path)
