"""A small made-up file of each format that no example holds."""

import json
import math

from support import jobs
from support.scenarios import quakeml, quakeml_event

WAVE = [round(0.2 * math.sin(0.7 * n), 4) for n in range(40)]
_TRIPLES = "".join(f"{n * 7 % 11 - 5} {n * 5 % 13 - 6} {n * 3 % 7 - 3}\n" for n in range(40))


def _layer(kind, *features):
    listed = [
        {"type": "Feature", "properties": attributes, "geometry": {"type": kind, "coordinates": coordinates}}
        for coordinates, attributes in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed}, ensure_ascii=False, indent=1)


def _square(west):
    return [[[west, 39], [west + 1, 39], [west + 1, 40], [west, 40], [west, 39]]]


CATALOG = """time,lon,lat,depth_km,Mw,place
1966-04-25 23:22:49,69.28,41.33,8,5.3,Ташкент
1976-04-08 02:40:27,63.77,40.31,20,6.7,Газли
1976-05-17 02:58:40,63.47,40.38,15,6.8,Газли
1984-03-19 20:28:38,63.35,40.32,14.5,7.0,Газли
1992-08-19 02:04:37,73.57,42.14,27,7.2,Суусамыр
"""
DATES_IN_PARTS = """Год;Месяц;День;Час;Мин;Сек;φ;λ;H, км;Кр;MLH
1620;5;0;;;;41°18′;71,5;10–15;;6,1
1966;4;25;23;22;49,25;41,33;69,28;8;14;5,3±0,2
2016;12;31;23;59;60;40;70;(5);9,4;
"""
DATES_AS_TYPED = """Дата\tВремя\tШирота\tДолгота\tКласс
25.04.1966\t23 22 49\t41.33\t69.28\t14
8 апреля 1976 г.\t02ч 40м 27с\t40.31\t63.77\t16
19.III.1984\t20:28:38.5\t40.32\t63.35\t16.5
"""
NDK = """PDE  2010/01/18 15:30:19.9  38.50   67.90  10.0 5.1 4.8 NOWHERE
C201001181530A   B: 10   10  40 S: 54   93  50 M:  0    0   0 CMT: 1 TRIHD:  1.1
CENTROID:      2.1 0.6  38.60 0.03   67.60 0.03  19.0  2.1 FREE S-20100331143938
24  1.000 0.079 -1.000 0.064  0.000 0.049  0.000 0.113  0.000 0.101  0.000 0.045
V10   1.000 90   0   0.000  0  90  -1.000  0   0   1.000  90 45   90 270 45   90
"""
ISF = (
    "DATA_TYPE BULLETIN IMS1.0:short\nEvent     100001 Nowhere\n"
    "   Date       Time        Err   RMS Latitude Longitude  Smaj  Smin  Az Depth   Err Ndef Nsta Gap  mdist  Mdist "
    "Qual   Author      OrigID\n"
    + "".join(
        f"1933/06/07 11:46:{second:20}39.2500   68.2500{'35.0':>22}{'uk':>41} {author:10}{key:>8}\n"
        for second, author, key in (("12", "AAA", 1), ("06", "BBB", 2))
    )
    + " (#PRIME)\n\nMagnitude  Err Nsta Author      OrigID\nMS     6.2 0.1   12 BBB              2\n\nSTOP\n"
)
ISC = """EVENTID,TYPE,AUTHOR,DATE,TIME,LAT,LON,DEPTH,DEPFIX,AUTHOR,TYPE,MAG
1001,ke,ISC,2001-02-25,02:21:59.59,36.42,70.88,202.5,,ISC,mb,5.8,GCMT,MW,6.1
1002,ke,ISC,2002-03-03,12:08:19.74,36.50,70.48,225.6,TRUE,ISC,mb,6.6
"""
NORDIC = "".join(
    f"{line:79}{kind}\n"
    for line, kind in (
        (" 2017  3 4 0506 07.8 L  41.250  74.310 12.0  ABC  9 0.3 3.1LABC 3.4WABC", "1"),
        (" GAP= 86        0.45       1.2     1.6  3.2 -0.3384E+00  0.1270E+01  0.1667E+01", "E"),
        (" 2017  3 4 0506  8.1 L  41.300  74.400  5.0  XYZ  4 0.5 3.6bXYZ", "1"),
        (" ACTION:NEW 17- 3- 5 10:00 OP:ab   STATUS:               ID:20170304050607", "I"),
        (" STAT SP IPHASW D HRMM SECON CODA AMPLIT PERI AZIMU VELO AIN AR TRES W  DIS CAZ", "7"),
        (" AAK  BZ IP        506 17.24", " "),
        ("", " "),
        (" 2017  4 5 0607 08.9 LE 42.010  75.120  0.0F ABC  7 0.4 2.6LABC", "1"),
        (" STAT COM NTLO IPHASE   W HHMM SS.SSS   PAR1  PAR2 AGA OPE  AIN  RES W  DIS CAZ", "7"),
        (" AAK  BHZ KN00 IP         0607 15.120              ABC ab", " "),
    )
)
GSE2 = """BEGIN GSE2.0
MSG_TYPE DATA
MSG_ID 1 AAA
DATA_TYPE BULLETIN GSE2.0
EVENT 101
   Date       Time       Latitude Longitude    Depth    Ndef Nsta Gap    Mag1  N    Mag2  N    Mag3  N  Author          ID
       rms   OT_Error      Smajor Sminor Az        Err   mdist  Mdist     Err        Err        Err     Quality

1998/05/30 06:22:27.0     37.2000   70.2000     15.0      12    9 120  mb 5.7  9                        AAA              1
      0.50   +-  1.20      13.0    9.0   27    +-  8.0    5.00  70.00   +-0.2                           m i uk
1998/05/30 06:22:28.9     37.1000   70.1000     33.0 f    40   30  60  mb 5.9 30  Ms 6.9                NEIC             2
      0.90   +-  0.30       6.0    4.0   10               3.00  90.00   +-0.1                           m i uk

AFGHANISTAN-TAJIKISTAN BORDER
Sta    Dist   EvAz     Phase       Date      Time     TRes  Azim  AzRes  Slow  SRes Def  SNR        Amp   Per   Mag1   Mag2 Arr ID
AAK     6.40  30.0     P       1998/05/30 06:24:03.0   0.2                          T                                           11
EVENT 102
   Date       Time       Latitude Longitude    Depth    Ndef Nsta Gap    Mag1  N    Mag2  N    Mag3  N  Author          ID
       rms   OT_Error      Smajor Sminor Az        Err   mdist  Mdist     Err        Err        Err     Quality

1998/06/01 07:00:00.0     41.5000   64.6000      0.0 f     6    4 200  ML 3.0  4                        AAA              3
      0.50   +-  1.20      13.0    9.0   27               1.00   7.00   +-0.2                           m i km

STOP
"""  # noqa: E501
SEISCOMP = """<?xml version="1.0" encoding="UTF-8"?>
<seiscomp xmlns="http://geofon.gfz-potsdam.de/ns/seiscomp3-schema/0.12" version="0.12">
<EventParameters>
<origin publicID="Origin/1">
<time><value>2020-01-02T03:04:05.6Z</value></time>
<latitude><value>41.3</value></latitude><longitude><value>69.3</value></longitude>
<depth><value>12.5</value><uncertainty>3</uncertainty></depth>
<creationInfo><agencyID>AAA</agencyID></creationInfo>
<magnitude publicID="Origin/1/MLv"><magnitude><value>5.6</value></magnitude><type>MLv</type></magnitude>
<magnitude publicID="Origin/1/Mw(mB)"><magnitude><value>5.7</value></magnitude><type>Mw(mB)</type></magnitude>
</origin>
<origin publicID="Origin/2">
<time><value>2020-01-02T03:04:08Z</value></time>
<latitude><value>41.4</value></latitude><longitude><value>69.4</value></longitude>
<magnitude publicID="Origin/2/Mw"><magnitude><value>5.4</value></magnitude><type>Mw</type></magnitude>
</origin>
<focalMechanism publicID="FM/1"><momentTensor><derivedOriginID>Origin/2</derivedOriginID></momentTensor></focalMechanism>
<event publicID="aaa2020abcd">
<preferredOriginID>Origin/1</preferredOriginID><preferredMagnitudeID>Origin/2/Mw</preferredMagnitudeID>
<type>earthquake</type><description><text>Ташкент</text><type>region name</type></description>
<originReference>Origin/1</originReference><focalMechanismReference>FM/1</focalMechanismReference>
</event>
</EventParameters>
</seiscomp>
"""  # noqa: E501
CMTSOLUTION = """ PDEW2010  1 18 15 30 19.90  38.5000   67.9000  10.0 5.1 4.8 NOWHERE
event name:     201001181530A
time shift:      2.1000
half duration:   1.1000
latitude:       38.6000
longitude:      67.6000
depth:          19.0000
Mrr:       1.000000e+24
Mtt:      -1.000000e+24
Mpp:       0.000000e+00
Mrt:       0.000000e+00
Mrp:       0.000000e+00
Mtp:       0.000000e+00
"""
ZMAP = "69.28 41.33 1966.315 4 25 5.3 8 23 22 49.0\n63.77 40.31 1976.268 4 8 6.7 20 2 40 27.0\n"
FDSN_TEXT = """#EventID|Time|Latitude|Longitude|Depth/km|Author|Catalog|MagType|Magnitude|EventLocationName
a1|2020-01-02T03:04:05.6|41.3|69.3|10.0|AA|BB|mb|4.5|UZBEKISTAN
a2|2020-02-03T04:05:06.7|39.3|68.3|12.0|AA|BB|Mww|5.5|TAJIKISTAN
"""
QUAKEML = quakeml(quakeml_event("smi:a/1", "2020-01-02T03:04:05Z")).replace("><", ">\n<")
POINTS = _layer("Point", *(([69.2, 41 + n], {"time": f"2020-01-0{n + 1} 03:04", "Mw": 5.1}) for n in range(2)))
SITES = "name,lon,lat,vs30\nТашкент,69.24,41.3,420\nСамарканд,66.96,39.65,1100\nБухара,64.42,39.77,310\n"
OBSERVATIONS = "name,lon,lat,intensity,event_id,event_lon,event_lat,depth_km,Ms\n" + "".join(
    f"Кишлак {n},69.{n}5,41.{9 - n},{degree},A,69.28,41.33,8,5.3\n"
    for n, degree in enumerate(["7", "VII-VIII", "6.5", "5-6", "IV", "7+"])
)
STATION_LIST = (
    '<shakemap-data>\n<earthquake id="a" lat="41.3" lon="69.3" mag="6.1" depth="10" time="2020-01-02T03:04:05Z"/>\n'
    '<stationlist>\n<station name="Чирчик" lat="41.4" lon="69.5" netid="DYFI" intensity="6.2"/>\n'
    '<station name="B" lat="41.1" lon="69.0" netid="DYFI" intensity="5"/>\n</stationlist>\n</shakemap-data>\n'
)
STATION_JSON = _layer("Point", *(([69.2, 41 + n], {"name": "Ош", "intensity": 5.5 - n}) for n in range(2)))
MODEL_TABLE = "measure,magnitude,distance_km,median,sigma\n" + "".join(
    f"PGA,{magnitude},{km},{magnitude**3 / (km + 20) / 50:.4f},0.6\n" for magnitude in (5, 7) for km in (1, 30, 300)
)
LAW = """format = 1
name = "Мой закон"
scale = "Ms"
sigma = 0.6

[coefficients]
m = 1.5
lg_r = -3.5
constant = 3.0

[range]
magnitude = [4.5, 7.5]
distance_km = 300
"""
RELATIONS = """format = 1
[[relation]]
source = "mb"
target = "Mw"
slope = 1.1
intercept = -0.3
scatter = 0.2
valid = [4, 6.2]
"""
PAIRS = "mb,Mw\n4.5,4.7\n5.1,5.3\n5.6,5.9\n4.9,5.0\n"
ZONES = _layer("Polygon", *((_square(66 + n), {"name": f"Зона {n}", "a": 4, "b": 1, "mmax": 7.2}) for n in range(2)))
SOIL = _layer("Polygon", (_square(66), {"category": "III", "vs30": None}), (_square(67), {"vs30": 600}))
FAULTS = _layer(
    "LineString",
    ([[66.3, 39.3], [67.1, 39.6]], {"name": "Каржантау", "slip_rate_mm_yr": 1.5, "sense": "взброс", "dip": 50}),
    ([[67.3, 39.3], [67.6, 39.9]], {"name": "B", "slip_rate_mm_yr": "(0.5,0.1,1)", "dip_direction": "NW"}),
)
STUDY = """format = 1
title = "Опыт"
towns = [{ name = "Самарканд", lon = 66.96, lat = 39.65 }]

[grid]
west = 66.0
east = 67.0
south = 39.0
north = 40.0
step_deg = 0.5

[[sources]]
kind = "zones"
file = "zones.geojson"
weight = 0.7

[[sources]]
kind = "faults"
file = "faults.geojson"
weight = 0.3

[[equations]]
file = "law.toml"

[soil]
vs30_m_s = 520

[hazard]
measures = ["intensity", "PGA", "SA(0.2)"]
quantiles = [0.16, 0.84]

[ellipses]
shape = 1.5
azimuth_deg = 110
"""
FAULT_SOURCE = (
    '<simpleFaultSource id="f" name="f"><simpleFaultGeometry><gml:LineString><gml:posList>66.3 39.3 67.1 39.6'
    "</gml:posList></gml:LineString><dip>45</dip><upperSeismoDepth>1</upperSeismoDepth><lowerSeismoDepth>18"
    "</lowerSeismoDepth></simpleFaultGeometry><magScaleRel>WC1994</magScaleRel><ruptAspectRatio>2</ruptAspectRatio>"
    '<incrementalMFD minMag="5.5" binWidth="0.5"><occurRates>0.01 0.003</occurRates></incrementalMFD><rake>90</rake>'
    "</simpleFaultSource>"
)
NRML_SOURCES = (jobs.point_source() + jobs.area_source() + FAULT_SOURCE).replace("><", ">\n<")
EXPOSURE = (
    "name,lon,lat,people,buildings\nЧирчик,69.58,41.47,168000,21000\nКибрай,69.46,41.39,1300,240\nСай,69.4,41,420,75\n"
)
CURVES = "name,strain_pct,modulus_ratio,damping_pct\n" + "".join(
    f"лёсс,{row}\n" for row in ("0.0001,1,1", "0.01,0.8,3.5", "0.1,0.35,11", "1,0.08,20")
)
HV_TABLE = "frequency_hz,hv\n" + "".join(f"{0.5 * 1.2**n:.3f},{1 + 4 / (1 + (n - 9) ** 2):.2f}\n" for n in range(20))
COLUMNS = "time_s,acceleration_g\n" + "".join(f"{n / 100:.2f},{value}\n" for n, value in enumerate(WAVE))
AT2 = (
    "PEER NGA STRONG MOTION DATABASE RECORD\nNOWHERE 01/16/95, STATION, 090\n"
    "ACCELERATION TIME SERIES IN UNITS OF G\nNPTS=   40, DT=   .0100 SEC\n"
    + "".join(f"{value:15.6E}" + "\n" * (n % 5 == 4) for n, value in enumerate(WAVE))
)
ESM = (
    "EVENT_NAME: NOWHERE\nMAGNITUDE_W: 5.1\nSAMPLING_INTERVAL_S: 0.005\nNDATA: 40\nSTREAM: HNE\nUNITS: cm/s^2\n"
    "DATA_TYPE: ACCELERATION\n" + "".join(f"{value}\n" for value in WAVE)
)
_KNET_HEADER = {
    "Origin Time": "2018/01/24 19:51:00",
    "Mag.": "6.2",
    "Sampling Freq(Hz)": "20Hz",
    "Duration Time(s)": "2",
    "Dir.": "N-S",
    "Scale Factor": "3920(gal)/6182761",
    "Memo.": "",
}
KNET = "".join(f"{key:18}{value}\n" for key, value in _KNET_HEADER.items()) + "".join(
    f"{round(value * 1e4):9}" + "\n" * (n % 8 == 7) for n, value in enumerate(WAVE)
)
SAF = (
    "SESAME ASCII data format (saf) v. 1\nSTA_CODE = S1\nSTART_TIME = 2020 01 02 03 04 05.5\nSAMP_FREQ = 50\n"
    f"NDAT = 40\nCH0_ID = V\nCH1_ID = N\nCH2_ID = E\n####---\n{_TRIPLES}"
)
CITYSHARK = (
    "Original file name: 200102_0304.001\nTransformed into: 200102_0304.001\nReadCity version: 3.0\n"
    "Station serial number: 7\nStarting date: 02.01.2020\nStarting time: 03:04:05.000\nSample rate: 100 Hz\n"
    f"Sample number: 40\n{_TRIPLES}"
)
TOPOGRAPHY = "distance_m,elevation_m\n0,820.5\n40,822\n80,821.2\n120,819\n"
RESISTIVITY = "a,b,m,n,rhoa\n" + "".join(f"{x},{x + 15},{x + 5},{x + 10},{120 + x * 1.5}\n" for x in range(0, 60, 5))
SGT = (
    "9 # sensors\n#x y\n"
    + "".join(f"{4 * n} 0\n" for n in range(9))
    + "16 # picks\n#s g t\n"
    + "".join(f"{s} {g} {abs(s - g) * 0.008:.3f}\n" for s in (1, 9) for g in range(1, 10) if g != s)
)
OHM = (
    "12 # electrodes\n#x z\n"
    + "".join(f"{5 * n} 0\n" for n in range(12))
    + "9 # data\n#a b m n rhoa\n"
    + "".join(f"{n} {n + 3} {n + 1} {n + 2} {100 + n}\n" for n in range(1, 10))
)
IAGA = (
    "".join(
        f" {key:23}{value:45}|\n"
        for key, value in {
            "Format": "IAGA-2002",
            "IAGA Code": "AAA",
            "Geodetic Latitude": "41.3",
            "Geodetic Longitude": "69.6",
            "Reported": "XYZF",
        }.items()
    )
    + "DATE       TIME         DOY     AAAX      AAAY      AAAZ      AAAF   |\n"
    + "".join(f"2020-01-02 00:{n:02}:00.000 002     25000.0{n}   2300.00  46000.00  52405.00\n" for n in range(10))
)
MAGNETIC = "time,station,F\n" + "".join(f"2020-01-{n + 13} 06:00,Янгибазар,5240{n}.5\n" for n in range(8))
MECHANISMS = (
    "name,lon,lat,depth_km,strike,dip,rake,Mw\nГазли,63.77,40.31,20,90,45,90,6.7\nB,69.2,41.3,8,310,70,20,5.3\n"
)
DIRECTIONS = "id,lon,lat,azimuth,quality,regime\na,63.77,40.31,160,B,TF\nb,69.2,41.3,145.5,C,SS\nc,70.1,40.2,5,A,TF\n"
HAZARD_SUMMARY = json.dumps(
    {"kind": "hazard", "format": 1, "warnings": [], "results": {"time_span_years": 50, "title": "Опыт", "remark": ""}}
)
HAZARD_MAPS = "lon,lat,measure,poe,value\n" + "".join(
    f"{lon},{lat},intensity,0.1,7.{lon % 10}\n" for lon in (66, 67, 68) for lat in (39, 40, 41)
)
GROUND_SUMMARY = json.dumps({"kind": "resistivity", "format": 1, "results": {"spacing_m": 5, "chi2": 1.1}})
GROUND_SECTION = "chainage_m,depth_m,resistivity_ohm_m,covered\n0,1.5,120,1\n5,1.5,95.5,1\n5,4,60,0\n"
SITE_MODEL = jobs.nrml(
    '<siteModel>\n<site lon="67" lat="40" vs30="520" vs30Type="measured" z1pt0="100"/>\n</siteModel>'
)
EVENTS = "event_id,lon,lat,depth_km,Ms\nA,69.28,41.33,8,5.3\nB,63.77,40.31,20,7\n"
POINTS_OF_EVENTS = "event_id,lon,lat,intensity\nA,69.3,41.4,7\nA,69.6,41.5,5\nB,64.4,39.8,VI\nB,63.4,40.1,9\n"
CALIBRATED = (
    "event,zone,lon,lat,ms,depth_km,points,b,nu,nu_error,c,azimuth_deg,major_over_minor,ellipse_points,sigma_within,"
    "mean_lg_r,std_lg_r\nA,Зона 0,66.5,39.5,7.2,11,80,1.5,2.8,0.1,2.2,105,1.7,80,0.4,2.1,0.4\n"
)
PASSPORT = json.dumps(
    {
        "kind": "passport",
        "format": 1,
        "settings": {"method": "geometric", "smoothing": 40, "peak_from_hz": None, "peak_to_hz": None},
        "results": {
            "name": "2025",
            "water_level_m": 950,
            "points": [{"name": "1", "position": 1, "f0_hz": 2.5, "a0": 3, "ln_f0_error": 0.1, "ln_a0_error": None}],
        },
    },
    indent=1,
)
STATIONXML = """<FDSNStationXML><Network code="XX"><Station code="A">
<Channel code="SHZ" locationCode="" startDate="2020-01-01T00:00:00Z"><Response>
<InstrumentSensitivity><Value>3e8</Value><Frequency>5</Frequency><InputUnits><Name>m/s</Name></InputUnits>
<OutputUnits><Name>count</Name></OutputUnits></InstrumentSensitivity>
<Stage number="1"><PolesZeros><InputUnits><Name>m/s</Name></InputUnits>
<PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
<Zero><Real>0</Real><Imaginary>0</Imaginary></Zero><Zero><Real>0</Real><Imaginary>0</Imaginary></Zero>
<Pole><Real>-2.2</Real><Imaginary>3.2</Imaginary></Pole><Pole><Real>-2.2</Real><Imaginary>-3.2</Imaginary></Pole>
</PolesZeros></Stage></Response></Channel></Station></Network></FDSNStationXML>
"""
DISTURBED = "date,Kp\n2020-01-13,6\n2020-01-14,2\n2020-01-15,5.3\n"
