"""Records and curves in the layouts of other writers. Expected values are those written."""

import numpy as np
import pytest

from isoseist.core import InputError
from isoseist.site import read_hvsr, read_motion, read_record

from support.builders import codes, write

WAVE_G = 0.1 * np.sin(np.arange(200) * np.pi / 10)


def lines_of(rows):
    return "".join("\t".join(f"{value:.6g}" for value in row) + "\n" for row in rows)


def esm(tmp_path, **own):
    keys = {"EVENT_NAME": "", "MAGNITUDE_W": "5.2", "SAMPLING_INTERVAL_S": "0.005", "NDATA": 200, "UNITS": "cm/s^2"}
    header = "".join(f"{key}: {value}\n" for key, value in (keys | own).items())
    return read_motion(write(tmp_path / "a.asc", header + lines_of(980.665 * WAVE_G[:, None])))


def knet(tmp_path, scale):
    keys = {"Origin Time": "", "Mag.": "", "Sampling Freq(Hz)": "100Hz", "Duration Time(s)": 2, "Scale Factor": scale}
    header = "".join(f"{key:18}{value}\n" for key, value in (keys | {"Max. Acc. (gal)": 98.067, "Memo.": ""}).items())
    return read_motion(write(tmp_path / "a.ns", header + lines_of(980_665 * WAVE_G.reshape(-1, 8))))


@pytest.mark.parametrize("component", ["UP", "V", "Z", "HNZ", "UD", "VRT (STATION 5)", "90", "T", "La Paz 90"])
def test_peers_verticals(tmp_path, component):
    header = f"PEER NGA\nQuake, Town, {component}\nACCELERATION TIME SERIES IN UNITS OF G\nNPTS= 200, DT= .005 SEC\n"
    motion = read_motion(write(tmp_path / "a.at2", header + lines_of(WAVE_G.reshape(-1, 5)) + "*** End Data ***\n"))
    assert (motion.pga_g, motion.is_vertical) == (pytest.approx(0.1), component not in ("90", "T", "La Paz 90"))


@pytest.mark.parametrize(
    "keys",
    [
        {"SAMPLING_INTERVAL_S": "5.0E-03"},
        {"SAMPLING_INTERVAL_S": "0.5e-2"},
        {"MAGNITUDE_W": "5,2"},
        {"MAGNITUDE_W": "None", "MAGNITUDE_L": "5.2"},
        {"DATA_TYPE": "ACC", "SENSOR_DEPTH_M": "1.5"},
    ],
)
def test_esms_numbers_are_read_whole(tmp_path, keys):
    motion = esm(tmp_path, **keys)
    assert (motion.pga_g, motion.step_s, motion.magnitude, motion.notes) == (pytest.approx(0.1), 0.005, 5.2, ())


def test_esm_tells_of_its_sensor(tmp_path):
    motion = esm(tmp_path, SENSOR_DEPTH_M=30, STREAM="HNU")
    assert (motion.is_vertical, codes(motion.notes)) == (True, {"motion_borehole"})


def test_knets_scale_is_checked_by_its_peak(tmp_path):
    assert knet(tmp_path, "1.0E+00(gal)/1000").pga_g == pytest.approx(0.1, rel=1e-5)
    with pytest.raises(InputError, match=r"header says 98\.067"):
        knet(tmp_path, "1(gal)/100")


@pytest.mark.parametrize(
    "keys",
    [
        " CH0_ID = N\n CH1_ID = E\n CH2_ID = V",
        "CH0_ID = NORTH\nCH1_ID = EAST\nCH2_ID = VERT",
        "CH0_ID = N # first\nCH1_ID = E\nCH2_ID = Z # last",
        "####----\nCH0_ID = N\nCH1_ID = E\nCH2_ID = Z",
    ],
)
def test_safs_vertical_is_the_one_named(tmp_path, keys):
    samples = np.random.default_rng(1).integers(-99, 99, (300, 3))
    text = f"SESAME ASCII data format (saf) v. 1\nSAMP_FREQ = 100 Hz\n{keys}\n####----\n{lines_of(samples)}"
    record = read_record(write(tmp_path / "a.saf", text))
    assert (record.rate_hz, record.samples[0].tolist()) == (100, samples[:, 2].tolist())


@pytest.mark.parametrize(
    ("name", "columns", "cause"), [("a.hv", 2, "a minimum and a maximum"), ("a.spec", 4, "spectrum of one component")]
)
def test_geopsys_other_files_are_no_curves(tmp_path, name, columns, cause):
    rows = np.geomspace(0.3, 20, 100)[:, None] * [1, 1, 0.8, 1.2]
    with pytest.raises(InputError, match=cause):
        read_hvsr(write(tmp_path / name, "# GEOPSY output version 1.1\n" + lines_of(rows[:, :columns])))
