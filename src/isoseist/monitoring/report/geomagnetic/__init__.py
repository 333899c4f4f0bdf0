"""The folder of `monitor geomagnetic`."""
