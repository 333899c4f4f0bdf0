"""Records as they come from the field."""

import numpy as np
import pytest

from isoseist.core import InputError
from isoseist.render.language import Words
from isoseist.site import HvsrSettings, Record, compute_hvsr, read_record, run_stations

from support.builders import codes, note_called, write
from support.noise import RATE_HZ, counts, write_record, write_traces

SAMPLES = counts()
Z, N, E = SAMPLES
QUICK = HvsrSettings(window_s=20, frequencies=200)
WHOLE = compute_hvsr(Record(samples=SAMPLES, rate_hz=RATE_HZ), QUICK)


@pytest.mark.parametrize("channels", [("HHZ", "HHN", "HHE"), ("EHZ", "EH1", "EH2"), ("Z", "Y", "X")])
def test_channels_are_found_by_name_in_any_order(tmp_path, channels):
    record = read_record(
        write_record(tmp_path / "запись [1].dat", SAMPLES[[2, 0, 1]], [channels[n] for n in (2, 0, 1)])
    )
    assert (record.samples == SAMPLES).all()
    assert record.channels == channels


@pytest.mark.parametrize("format", ["MSEED", "SAC"])
def test_three_files_with_unequal_starts_are_trimmed(tmp_path, format):
    pieces = (("HHE", E[100:], 2), ("HHZ", Z, 0), ("HHN", N[:-50], 0))
    record = read_record(*(write_traces(tmp_path / piece[0], piece, format=format) for piece in pieces))
    assert (record.samples == SAMPLES[:, 100:-50]).all()
    assert note_called("record_trimmed", record.notes).values["seconds"] == pytest.approx(3)


@pytest.mark.parametrize(
    ("second", "missing"),
    [((Z[5100:], 102), 100), ((Z[4900:] + 1, 98), 100), ((Z[4900:], 98), 0)],
    ids=["gap", "overlap", "repeat"],
)
def test_gaps_and_overlaps_are_neither_filled_nor_summed(tmp_path, second, missing):
    pieces = (("HHZ", Z[:5000], 0), ("HHZ", *second), ("HHN", N, 0), ("HHE", E, 0))
    record = read_record(write_traces(tmp_path / "a", *pieces))
    assert np.isnan(record.samples[0]).sum() == missing
    assert np.nanmax(np.abs(record.samples[0] - Z)) <= 1
    assert ("record_gaps" in codes(record.notes)) == bool(missing)
    curve = compute_hvsr(record, QUICK)
    assert curve.window_counts["between the gaps"] == 15 - bool(missing)
    assert np.median(np.abs(curve.mean / WHOLE.mean - 1)) < 0.1


@pytest.mark.parametrize("dead", [0 * N + 7, np.random.default_rng(0).integers(0, 2, len(N), dtype=np.int32)])
def test_a_dead_channel_is_named(tmp_path, dead):
    with pytest.raises(InputError, match="HHN is dead"):
        compute_hvsr(read_record(write_record(tmp_path / "a", [Z, dead, E])), QUICK)


def test_windows_are_counted_after_each_rejection(tmp_path):
    samples, window = counts(600), 20 * RATE_HZ
    samples[0, :window] = 0
    samples[2, 3 * window : 3 * window + 40] = 30_000
    samples[1, 6 * window : 6 * window + 50] *= 20
    record = read_record(write_record(tmp_path / "a", samples))
    curve = compute_hvsr(record, QUICK)
    assert list(curve.window_counts.values())[:4] == [30, 29, 28, 27]
    assert note_called("channel_clipped", curve.notes).values["channel"] == "HHE"
    assert note_called("channel_dead", curve.notes).values["channel"] == "HHZ"
    assert compute_hvsr(record, HvsrSettings(window_s=20, frequencies=200, keep_all_windows=True)).windows == 29


@pytest.mark.parametrize(
    ("content", "named"),
    [(b"PK\x03\x04 more", "ZIP"), (b"Origin Time   2018", "K-NET"), (b"<FDSNStationXML/>", "XML"), (b"", "empty")],
)
def test_an_error_names_the_real_format(tmp_path, content, named):
    (tmp_path / "a.mseed").write_bytes(content)
    with pytest.raises(InputError, match=named):
        read_record(tmp_path / "a.mseed")


def test_a_missing_component_is_told(tmp_path):
    with pytest.raises(InputError, match=r"found are: A\.\.HHN, A\.\.HHZ"):
        read_record(write_record(tmp_path / "a", [Z, N], ["HHZ", "HHN"]))


def test_saf_follows_its_own_order_of_columns(tmp_path):
    head = "SESAME ASCII data format (saf) v. 1\nSAMP_FREQ = 50\nCH0_ID = N\nCH1_ID = E\nCH2_ID = V\n####---\n"
    rows = "".join(f"{n} {e} {z}\r\n" for z, n, e in SAMPLES.T)
    assert (read_record(write(tmp_path / "a.saf", head + rows)).samples == SAMPLES).all()
    with pytest.raises(InputError, match="line 8"):
        read_record(write(tmp_path / "b.saf", f"{head}1 2 3\n1 x 3\n1 2 3\n"))


def test_a_slow_record_is_read_and_refused_for_the_band(shared):
    record = read_record(shared / "data" / "site" / "noise" / "sample.gcf")
    assert (record.rate_hz, round(record.samples.shape[1] / 3600)) == (1, 6)
    with pytest.raises(InputError, match="nothing above"):
        compute_hvsr(record)


def test_a_bad_record_costs_only_its_own_row(tmp_path):
    write_record(tmp_path / "good.mseed", SAMPLES)
    write_record(tmp_path / "dead.mseed", [0 * Z, N, E])
    (tmp_path / "cut.mseed").write_bytes((tmp_path / "good.mseed").read_bytes()[:300])
    table = write(tmp_path / "t.csv", "Станция;Файл\nА;dead.mseed\nБ;good\nВ;lost.mseed\nГ;cut.mseed\n")
    stations = run_stations(table, QUICK).stations
    assert [(one.name, bool(one.fault)) for one in stations] == [("А", True), ("Б", False), ("В", True), ("Г", True)]
    assert stations[1].f0_hz == WHOLE.f0_hz
    dead, lost, cut = (Words("ru").note(one.fault_note) for one in stations if one.fault)
    assert dead.startswith("А: Пункт исключён: dead.mseed: канал HHZ не работает")
    assert lost == "В: Пункт исключён: нет файла «lost.mseed». Имена файлов отсчитываются от папки с таблицей."
    assert cut.endswith("Скопируйте его с регистратора заново.")


def test_an_unusual_vertical_can_be_named(tmp_path):
    path = write_record(tmp_path / "a", [N, Z, E], ["CH0", "CH1", "CH2"])
    with pytest.raises(InputError, match="channel with vertical"):
        read_record(path)
    assert (read_record(path, vertical="ch1").samples == SAMPLES).all()


@pytest.mark.parametrize(("samples", "code"), [([Z / 10, N, E], "curve_far_from_one"), ([Z, Z, E], "channels_same")])
def test_a_faulty_channel_is_warned_of(samples, code):
    assert code in codes(compute_hvsr(Record(samples=samples, rate_hz=RATE_HZ), QUICK).notes) - codes(WHOLE.notes)


def test_a_pattern_that_takes_another_stations_file_is_warned_of(tmp_path):
    for name, start in (("P1", 0), ("P10", 400)):
        write_traces(tmp_path / f"{name}.mseed", ("HHZ", Z, start), ("HHN", N, start), ("HHE", E, start))
    batch = run_stations(write(tmp_path / "t.csv", "name,file,f0,a0\nA,P1*,,\nB,P10*,,\nC,,no peak,\n"), QUICK)
    assert {"files_joined", "file_shared", "station_failed"} <= codes(batch.notes)
