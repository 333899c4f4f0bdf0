"""Every reader of users' text files, each with a sample that it reads."""

import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from robustness import samples

import isoseist.examples
from isoseist import attenuation, catalog, hazard, scenario, site, survey
from isoseist.attenuation.calibration.stored import read_calibration
from isoseist.attenuation.calibration.zones import read_calibration_zones
from isoseist.attenuation.law_file import read_law
from isoseist.attenuation.table import read_model_table
from isoseist.catalog.regression import read_pairs, read_regressions
from isoseist.files.formats.shakemap import read_stations
from isoseist.files.gis.increments import read_soil
from isoseist.files.tables.sites import read_sites
from isoseist.flood.study import load_flood_study
from isoseist.hazard.map_sets import read_maps
from isoseist.monitoring.calibration.campaign import read_entries
from isoseist.monitoring.calibration.constants import read_constants
from isoseist.monitoring.calibration.earlier import read_earlier
from isoseist.monitoring.geomagnetic.read import read_disturbed_days, read_magnetograms, read_places
from isoseist.monitoring.geomagnetic.survey_table import read_route_surveys
from isoseist.monitoring.reservoir.place import read_reservoir
from isoseist.monitoring.reservoir.water import read_water
from isoseist.scenario.faults import read_fault_traces
from isoseist.scenario.loss.model import read_loss_model
from isoseist.site import passport
from isoseist.site.hvsr import stations
from isoseist.site.response.curves import read_curves
from isoseist.site.synthesis.record_files import read_weak_records
from isoseist.sources.faults.mapped import read_faults
from isoseist.sources.zones import read_zones
from isoseist.stress.directions import read_directions
from isoseist.stress.mechanism_file import read_mechanisms
from isoseist.stress.study import load_stress_study
from isoseist.survey.kg import read_kg
from isoseist.survey.stored import read_ground
from isoseist.survey.topography import read_topography

from support import jobs

EXAMPLES = Path(isoseist.examples.__file__).parent


class Reader(NamedTuple):
    """`text` is the sample, or else `file` is one that `lay_out` writes, cut to its first `lines`."""

    file: str
    read: Callable[[Path], object]
    text: str | None = None
    lines: int | None = None


def beside(name, read):
    """For a file that is read on the way from another one, or with its folder."""
    return lambda path: read(path.parent / name)


_job, _flood = beside("job.ini", hazard.load_study), beside("flood.toml", load_flood_study)
_faults = partial(read_faults, rank_slip_rates_mm_yr=(5, 2, 0.5))


def _points(path):
    return attenuation.read_observations(path, events=path.with_name("events.csv"))


READERS = [
    Reader("catalog.csv", catalog.read_bulletin, samples.CATALOG),
    Reader("dates_in_parts.csv", catalog.read_bulletin, samples.DATES_IN_PARTS),
    Reader("dates_as_typed.tsv", catalog.read_bulletin, samples.DATES_AS_TYPED),
    Reader("catalog.ndk", catalog.read_bulletin, samples.NDK),
    Reader("catalog.isf", catalog.read_bulletin, samples.ISF),
    Reader("isc.txt", catalog.read_bulletin, samples.ISC),
    Reader("nordic.out", catalog.read_bulletin, samples.NORDIC),
    Reader("bulletin.gse", catalog.read_bulletin, samples.GSE2),
    Reader("seiscomp.xml", catalog.read_bulletin, samples.SEISCOMP),
    Reader("CMTSOLUTION", catalog.read_bulletin, samples.CMTSOLUTION),
    Reader("zmap.dat", catalog.read_bulletin, samples.ZMAP),
    Reader("fdsn.txt", catalog.read_bulletin, samples.FDSN_TEXT),
    Reader("quakeml.xml", catalog.read_bulletin, samples.QUAKEML),
    Reader("catalog.geojson", catalog.read_bulletin, samples.POINTS),
    Reader("pairs.csv", partial(read_pairs, source="mb", target="Mw"), samples.PAIRS),
    Reader("relations.toml", read_regressions, samples.RELATIONS),
    Reader("sites.csv", read_sites, samples.SITES),
    Reader("observations.csv", attenuation.read_observations, samples.OBSERVATIONS),
    Reader("stationlist.xml", attenuation.read_observations, samples.STATION_LIST),
    Reader("stationlist.json", read_stations, samples.STATION_JSON),
    Reader("model.csv", partial(read_model_table, distance="rrup"), samples.MODEL_TABLE),
    Reader("law.toml", read_law, samples.LAW),
    Reader("zones.geojson", partial(read_zones, reference_magnitude=0), samples.ZONES),
    Reader("areas.geojson", read_calibration_zones, samples.ZONES),
    Reader("faults.geojson", _faults, samples.FAULTS),
    Reader("traces.geojson", read_fault_traces, samples.FAULTS),
    Reader("soil.geojson", read_soil, samples.SOIL),
    Reader("study.toml", hazard.load_study, samples.STUDY),
    *(Reader(f"job/{name}", _job) for name in ("job.ini", "sources.xml", "source_tree.xml", "model_tree.xml")),
    Reader("hazard/summary.json", beside("", read_maps), samples.HAZARD_SUMMARY),
    Reader("hazard/maps.csv", beside("", read_maps), samples.HAZARD_MAPS),
    Reader("event.xml", scenario.read_earthquake, samples.QUAKEML),
    Reader("exposure.csv", scenario.read_exposure, samples.EXPOSURE),
    *(
        Reader(f"model/{name}.csv", beside("", read_loss_model))
        for name in ("building_mix", "casualties", "pager", "settings", "taxonomy", "vulnerability")
    ),
    Reader("motion.csv", site.read_motion, samples.COLUMNS),
    Reader("motion.AT2", site.read_motion, samples.AT2),
    Reader("motion.ASC", site.read_motion, samples.ESM),
    Reader("motion.NS", site.read_motion, samples.KNET),
    Reader("noise.saf", site.read_record, samples.SAF),
    Reader("cityshark.001", site.read_record, samples.CITYSHARK),
    Reader("hv.csv", site.read_hvsr, samples.HV_TABLE),
    Reader("curves.csv", read_curves, samples.CURVES),
    Reader("microzonation/S2.hv", site.read_hvsr),
    Reader("microzonation/profile.csv", site.read_profile),
    Reader("microzonation/priors.csv", site.read_priors),
    Reader("microzonation/stations.csv", stations.read_stations),
    Reader("microzonation/weak.csv", site.read_motion, lines=200),
    Reader("microzonation/records.csv", read_weak_records),
    Reader("microzonation/survey.toml", site.load_survey),
    Reader("geophysics/pickets.csv", read_kg),
    Reader("geophysics/picks.csv", survey.read_picks, lines=40),
    Reader("geophysics/crest.dat", survey.read_readings),
    Reader("picks.sgt", survey.read_picks, samples.SGT),
    Reader("readings.ohm", survey.read_readings, samples.OHM),
    Reader("readings.csv", survey.read_readings, samples.RESISTIVITY),
    Reader("topography.csv", read_topography, samples.TOPOGRAPHY),
    Reader("ground/summary.json", beside("", read_ground), samples.GROUND_SUMMARY),
    Reader("ground/section.csv", beside("", read_ground), samples.GROUND_SECTION),
    Reader("reservoir/levels.csv", read_water, lines=40),
    Reader("reservoir/outline.geojson", read_reservoir),
    Reader("sensor/channels.csv", partial(read_constants, common={})),
    Reader("sensor/last.csv", partial(read_earlier, before_s=2e9)),
    Reader("sensor/tests.csv", partial(read_entries, columns={}, sheet=None, usual={})),
    Reader("observatory.min", lambda path: read_magnetograms([path]), samples.IAGA),
    Reader("magnetic.csv", lambda path: read_magnetograms([path]), samples.MAGNETIC),
    *(Reader(f"flood/{name}", _flood) for name in ("flood.toml", "places.csv", "dam.geojson")),
    Reader("mechanisms.csv", read_mechanisms, samples.MECHANISMS),
    Reader("mechanisms.ndk", read_mechanisms, samples.NDK),
    Reader("directions.csv", read_directions, samples.DIRECTIONS),
    *(
        Reader(f"stress/{name}", beside("stress.toml", load_stress_study))
        for name in ("stress.toml", "blocks.geojson", "faults.geojson", "relief.csv")
    ),
    Reader("geomagnetic/daily.csv", lambda path: read_magnetograms([path]), lines=30),
    Reader("geomagnetic/annual.csv", lambda path: read_magnetograms([path]), lines=30),
    Reader("geomagnetic/route.csv", read_route_surveys),
    Reader("geomagnetic/stations.csv", read_places),
    Reader("disturbed.csv", read_disturbed_days, samples.DISTURBED),
    Reader("sensor/station.xml", partial(read_earlier, before_s=2e9), samples.STATIONXML),
    Reader("passport.json", lambda path: passport._stored(path, site.HvsrSettings()), samples.PASSPORT),
    Reader("calibration/events.csv", beside("", read_calibration), samples.CALIBRATED),
    Reader("calibration/zones.geojson", beside("", read_calibration), samples.ZONES),
    Reader("points.csv", _points, samples.POINTS_OF_EVENTS),
    Reader("events.csv", beside("points.csv", _points), samples.EVENTS),
    Reader("soils/sites.xml", _job, samples.SITE_MODEL),
]


def lay_out(folder):
    """Write all samples, with the files that they name."""
    for name in ("microzonation", "geophysics", "reservoir", "sensor", "flood", "stress", "geomagnetic"):
        shutil.copytree(EXAMPLES / name, folder / name)
    shutil.copytree(EXAMPLES.parent / "scenario" / "data" / "model", folder / "model")
    (folder / "job").mkdir()
    more = jobs.branch_set("maxMagGRAbsolute", {"6.8": 0.4, "7.2": 0.6}, 'applyToSources="p"')
    jobs.write_job(folder / "job", samples.NRML_SOURCES, more_sets=[more])
    (folder / "soils").mkdir()
    jobs.write_job(folder / "soils", sites=None, site_model_file="sites.xml")
    for reader in READERS:
        (path := folder / reader.file).parent.mkdir(exist_ok=True)
        lines = (reader.text or path.read_text(encoding="utf-8-sig")).splitlines(keepends=True)
        path.write_bytes("".join(lines[: reader.lines]).encode())
    return folder
