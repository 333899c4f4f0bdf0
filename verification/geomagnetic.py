"""Checks of `monitor geomagnetic` on real and simulated records, for docs/geomagnetic-methods.md."""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy.signal import lfilter

from isoseist.catalog import Bulletin, Catalog, read_bulletin
from isoseist.monitoring import GeomagneticSettings, Magnetogram, analyse_geomagnetic, read_magnetograms
from isoseist.monitoring.geomagnetic.skill import BETTER, UNTESTED, assess_skill
from isoseist.monitoring.geomagnetic.spectra import spectrum
from isoseist.monitoring.geomagnetic.stations import Anomaly

from verification.tables import table

# The mean and standard deviation of H, D, Z and F less Boulder's, which come with the files.
BOULDER = {
    "BDT": ((618.78, 0.270), (-31.19, 0.051), (189.60, 0.105), (0, 0)),
    "TUC": ((3798.15, 8.315), (7.00, 0.800), (-7057.69, 5.208), (-4868.64, 5.831)),
}
STORM = np.arange("2003-10-29", "2003-11-01", dtype="datetime64[D]").astype(int)
PLACE, FIRST_DAY = (71.5, 40.3), int(np.datetime64("2005-01-01").astype(int))
NOISES = ("white", "memory of 10 days", "flicker", "random walk", "heavy tails, seasonal size")
CATALOGUES = ("Poisson", "aftershocks, not declustered", "swarms, not declustered", "rate trebles halfway")
# The kind, the length in days and the amplitude in nT.
PLANTED = {
    False: (("bay", 30, 20), ("bay", 30, 30), ("step", 0, 15), ("step", 0, 25), ("trend", 60, 50)),
    True: (("bay", 30, 2), ("bay", 30, 4), ("step", 0, 2), ("trend", 60, 4), ("trend", 60, 8)),
}


def folder(shared):
    return shared / "data" / "geophysics" / "geomag"


def boulder(shared):
    records = read_magnetograms(folder(shared) / "*vsec.sec.gz")
    return analyse_geomagnetic(records, GeomagneticSettings(reference="BOU"))


@cache
def eskdalemuir(shared):
    return read_magnetograms(folder(shared) / "esk2003dhor.hor")[0]


def outline(kind, days, length):
    """`days` count from its start. The bay is half a sine, which is not the shape that is fitted."""
    if kind == "step":
        return 1.0 * (days >= 0)
    share = np.clip(days / length, 0, 1)
    return share if kind == "trend" else np.sin(np.pi * share)


def noise(kind, count, random):
    """Of about 1 nT."""
    white = random.standard_normal(count)
    if kind == "memory of 10 days":
        return lfilter([0.44], [1, -0.9], random.standard_normal(count + 100))[100:]
    if kind == "flicker":
        own = np.fft.irfft(np.fft.rfft(random.standard_normal(4 * count)) / np.sqrt(np.arange(1, 2 * count + 2)))
        return own[:count] / own[:count].std()
    if kind == "random walk":
        return 0.15 * white.cumsum() + 0.5 * random.standard_normal(count)
    return white if kind == "white" else random.standard_t(4, count) * (0.7 + 0.3 * np.sin(np.arange(count) / 58.1))


def in_the_real_year(shared, seed, has_reference, planted=None, element="F"):
    """The station, and whether what was planted is found.

    With a reference, the station is Eskdalemuir with a response to the outer field 15 % stronger, a drift, a seasonal
    wave and 0.5 nT of flicker noise. Without one, it is Eskdalemuir itself.
    """
    real, random = eskdalemuir(shared), np.random.default_rng(seed)
    days, values = np.arange(len(real.time)) / 24, real.element(element)
    start = int(random.integers(30, 270))
    if has_reference:
        outer = values - np.polyval(np.polyfit(days, values, 1), days)
        own = 0.5 * np.repeat(noise("flicker", 365, random), 24) + np.sin(days / 58.1 + seed) + 0.005 * days
        values = values + 0.15 * outer + own + 300
    if planted:
        kind, length, amplitude = planted
        values = values + (-1) ** seed * amplitude * outline(kind, days - start, length)
    records = (
        [replace(real, name="Station", values={element: values}), real]
        if has_reference
        else [replace(real, values={**real.values, element: values})]
    )
    settings = GeomagneticSettings(reference="ESK" if has_reference else None, element=element)
    station = analyse_geomagnetic(records, settings).stations[0]
    first = station.means.days[0] + start
    found = [
        one
        for one in (station.anomalies if planted else ())
        if one.amplitude * (-1) ** seed > 0 and first - 10 <= one.evident_day <= first + length + 10
    ]
    return station, found


def daily_record(values):
    return Magnetogram(
        name="Station",
        time=(FIRST_DAY + np.arange(len(values))).astype("datetime64[D]"),
        values={"F": values},
        is_difference=True,
        place=PLACE,
    )


def quiet_station(kind, count, seed):
    """Noise on a drift and a seasonal wave, with a sixth of the days missing."""
    random, days = np.random.default_rng(seed), np.arange(count)
    values = noise(kind, count, random) + 2 * np.sin(days / 58.13 + seed) + 0.01 * days
    values[random.random(count) < 1 / 6] = np.nan
    return analyse_geomagnetic([daily_record(values)], GeomagneticSettings(min_amplitude=0)).stations[0]


def bulletin_of(days, random, span):
    """Targets near the station, among small events that show the catalogue to be running."""
    days = np.concatenate([days, np.arange(0, span, 25), [span - 1]])
    magnitude = np.where(np.arange(len(days)) < len(days) - len(range(0, span, 25)) - 1, 4.8, 2.0)
    time = np.datetime64("1970-01-01", "s") + np.rint((FIRST_DAY + days + 0.5) * 86_400).astype("timedelta64[s]")
    lon, lat = (own + random.uniform(-0.6, 0.6, len(days)) for own in PLACE)
    return Bulletin.from_catalog(Catalog(time=time, lon=lon, lat=lat, magnitude=magnitude, magnitude_type="Mw"))


def event_days(kind, span, random):
    days = random.integers(span, size=20 if kind == "Poisson" else 10)
    if kind == "rate trebles halfway":
        return np.concatenate([days, random.integers(span // 2, span, size=10)])
    if kind.startswith("aftershocks"):
        days = np.append(
            days, np.repeat(days, counts := random.geometric(0.25, 10)) + 400 ** random.random(counts.sum())
        )
    if kind.startswith("swarms"):
        days = np.repeat(days, counts := random.geometric(0.2, 10)) + random.normal(0, 30, counts.sum())
    return np.floor(days[(days >= 0) & (days < span)])


@cache
def _searched(span):
    return analyse_geomagnetic([daily_record(np.zeros(span))]).stations[0]


def with_anomalies(random, span, count=10, first=FIRST_DAY):
    """A station that worked throughout, with bays at random times, of which some come in pairs."""
    peaks = random.integers(span, size=count)
    peaks[: count // 4] = (peaks[-(count // 4) :] + 70) % span
    station = _searched(span)
    anomalies = tuple(
        Anomaly("bay", first + at - 20, first + at, first + at + 20, 5, 1, 5) for at in sorted(peaks.tolist())
    )
    return replace(
        station, anomalies=anomalies, means=replace(station.means, cells=station.means.cells - FIRST_DAY + first)
    )


def unrelated(kind, seed, span=3650):
    random = np.random.default_rng([seed, CATALOGUES.index(kind)])
    settings = GeomagneticSettings(declustering="none" if "not declustered" in kind else None)
    return assess_skill(
        [with_anomalies(random, span)], bulletin_of(event_days(kind, span, random), random, span), settings
    )


def related(seed, preceded, others, span=3650):
    """From the record on: bays of 6 nT in flicker noise, each ending up to a month before an earthquake."""
    random = np.random.default_rng(seed)
    days = 150 + (np.arange(preceded) + random.uniform(0, 0.7, preceded)) * (span - 160) / preceded
    values = 0.7 * noise("flicker", span, random)
    for day in days:
        values += random.choice([-6, 6]) * outline("bay", np.arange(span) - (day - 50 - random.uniform(0, 30)), 50)
    catalog = bulletin_of(np.floor([*days, *random.integers(span, size=others)]), random, span)
    return analyse_geomagnetic([daily_record(values)], catalog=catalog).skill


def annual_peaks(seed, amplitude, count=50):
    """A period of 11 years on a wandering secular variation, with 3 nT of noise."""
    random, years = np.random.default_rng(seed), 1960.5 + np.arange(count)
    values = np.cumsum(np.cumsum(random.normal(0, 2, count))) + random.normal(0, 3, count)
    return spectrum("", years, values + amplitude * np.sin(2 * np.pi * years / 11 + seed)).peaks


def _percent(marks):
    return f"{100 * np.mean(marks):.0f} %"


def geomagnetic_boulder_table(shared):
    rows = []
    for station in boulder(shared).stations:
        found = {one.element: (one.mean, one.deviation) for one in station.scatter}
        for source, pairs in (("isoseist", map(found.get, "HDZF")), ("given", BOULDER[station.name])):
            rows.append((f"{station.name} − BOU, {source}", *(f"{mean:.2f} ± {sd:.3f}" for mean, sd in pairs)))
    return table(("Difference", "H, nT", "D, arcmin", "Z, nT", "F, nT"), rows)


def geomagnetic_storm_table(shared, trials=20):
    rows = []
    cases = [(f"Eskdalemuir {name}, alone", [in_the_real_year(shared, 0, False, element=name)[0]]) for name in "FHZXY"]
    cases.append(
        (f"{trials} simulated stations less Eskdalemuir", [in_the_real_year(shared, n, True)[0] for n in range(trials)])
    )
    for name, stations in cases:
        aside = [own.means.days[own.means.status == "disturbed"] for own in stations]
        found = [one for own in stations for one in own.anomalies]
        at_storm = sum(STORM[0] - 5 <= one.evident_day <= STORM[-1] + 15 for one in found)
        rows.append(
            (
                name,
                len(aside[0]),
                "yes" if all(np.isin(STORM, own).all() for own in aside) else "**NO**",
                len(found),
                at_storm,
            )
        )
    return table(
        ("Nothing planted", "Days set aside", "29–31 October among them", "Anomalies", "Of them at the storm"), rows
    )


def geomagnetic_planted_table(shared, trials=8):
    rows = []
    for has_reference, cases in PLANTED.items():
        for kind, length, amplitude in cases:
            runs = [in_the_real_year(shared, seed, has_reference, (kind, length, amplitude)) for seed in range(trials)]
            sizes = [abs(found[0].amplitude) for _, found in runs if found]
            rows.append(
                (
                    "Less Eskdalemuir" if has_reference else "Eskdalemuir alone",
                    f"{kind} of {amplitude} nT" + f", {length} days" * bool(length),
                    len(sizes),
                    sum(found[0].kind == kind for _, found in runs if found),
                    f"{np.median(sizes):.1f}" if sizes else "",
                    sum(len(station.anomalies) - bool(found) for station, found in runs),
                )
            )
    return table(
        ("Station", "Planted", f"Found, of {trials}", "As that shape", "Median size, nT", "Others listed"), rows
    )


def geomagnetic_noise_table(_, trials=((90, 20), (365, 30), (1826, 10))):
    rows = [
        (
            kind,
            *(sum(bool(quiet_station(kind, days, seed).anomalies) for seed in range(count)) for days, count in trials),
        )
        for kind in NOISES
    ]
    return table(("Noise", *(f"{days} days, of {count}" for days, count in trials)), rows)


def geomagnetic_skill_table(shared, trials=60, planted_trials=3):
    def row(name, skills):
        tested = [one for one in skills if one.verdict != UNTESTED]
        return (
            name,
            len(tested),
            f"{np.mean([one.network.targets for one in tested]):.0f}",
            _percent([one.verdict == BETTER for one in tested]),
        )

    rows = [row(f"Unrelated: {kind}", [unrelated(kind, seed) for seed in range(trials)]) for kind in CATALOGUES]
    real = read_bulletin(shared / "data" / "catalogs" / "usgs_comcat_1902_2025.csv")
    real = real.select((np.abs(real.origin.lon - 73) < 5) & (np.abs(real.origin.lat - 39.5) < 3.5))
    skills = []
    for random in map(np.random.default_rng, range(trials // 2)):
        station = with_anomalies(random, 3650, first=int(random.integers(2000, 16_000)))
        station = replace(station, place=(random.uniform(71, 75), random.uniform(38.5, 40.5)))
        skills.append(assess_skill([station], real, GeomagneticSettings(declustering="none", scale="as-is")))
    rows.append(row("Unrelated: USGS ComCat, Pamir, not declustered", skills))
    for preceded, others in ((10, 0), (10, 5), (5, 10)):
        name = f"Planted: bays before {preceded} of {preceded + others} earthquakes"
        rows.append(row(name, [related(seed, preceded, others) for seed in range(planted_trials)]))
    return table(("Ten years", "Trials", "Mean targets", "Skill claimed"), rows)


def geomagnetic_spectrum_table(_, trials=40):
    rows = []
    for amplitude in (0, 10, 20):
        clear = [[one.period_years for one in annual_peaks(seed, amplitude) if one.p <= 0.05] for seed in range(trials)]
        rows.append(
            (
                amplitude,
                *(
                    _percent([any((abs(own - 11) < 1) == is_it for own in one) for one in clear])
                    for is_it in (True, False)
                ),
            )
        )
    return table(("Amplitude at 11 years, nT", "Found at 10 to 12 years", "Another period claimed"), rows)
