"""Records of noise for tests."""

import numpy as np
import obspy

from verification.site import simulated_noise

RATE_HZ = 50


def counts(seconds=300, seed=0):
    """Z, N and E, with a peak at 2.5 Hz."""
    return np.round(1000 * simulated_noise(np.random.default_rng(seed), seconds, transients=0).samples).astype(np.int32)


def write_traces(path, *pieces, format="MSEED"):
    """Each piece is a channel, its samples and its start in seconds."""
    header = {"station": "A", "sampling_rate": RATE_HZ}
    traces = [
        obspy.Trace(np.array(samples), header | {"channel": channel, "starttime": obspy.UTCDateTime(1.7e9 + start)})
        for channel, samples, start in pieces
    ]
    obspy.Stream(traces).write(str(path), format=format)
    return path


def write_record(path, samples, channels=("HHZ", "HHN", "HHE")):
    return write_traces(path, *((channel, own, 0) for channel, own in zip(channels, samples, strict=True)))
