"""The id of an event as its agency cites it, from QuakeML's resource identifiers."""

import re
from urllib.parse import unquote

_PARAMETER = re.compile(r"(?i)[?&;/](?:event_?id|evid|unid|id)=([^&;#]+)")
_RESOURCE = re.compile(r"(?i)(smi|quakeml|https?):")
_FILE_NAME = re.compile(r"(?i)/(product|quakeml|event)\.xml$|\.(xml|quakeml)$")


def short_id(public_id: str) -> str:
    """Take the agency's own id from an event's publicID.

    Parameters
    ----------
    public_id
        A resource identifier. Any other text is returned as it is.

    Examples
    --------
    >>> short_id("quakeml:earthquake.usgs.gov/fdsnws/event/1/query?eventid=us7000abcd&format=quakeml")
    'us7000abcd'
    >>> short_id("smi:org.gfz-potsdam.de/geofon/gfz2021inzw"), short_id("smi:ISC/evid=600516598")
    ('gfz2021inzw', '600516598')
    """
    public_id = public_id.strip()
    if not _RESOURCE.match(public_id):
        return public_id
    if parameter := _PARAMETER.search(public_id):
        return unquote(parameter[1])
    path = _FILE_NAME.sub("", re.split(r"[?#]", public_id)[0].rstrip("/"))
    parts = path.split("/")
    # The networks of the ANSS write .../event/NC/71377596 for what ComCat calls nc71377596.
    if "anss.org" in parts[0].lower() and len(parts) == 4 and re.fullmatch("[A-Za-z]{2}", parts[2]):
        return parts[2].lower() + parts[3]
    if "anss.org" in parts[0].lower() and len(parts) == 3:
        network = parts[0].partition(":")[2].partition(".")[0].lower()
        return network + parts[2].removeprefix(network)
    return unquote(re.split("[=:]", parts[-1])[-1])
