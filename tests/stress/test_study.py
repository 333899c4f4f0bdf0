"""Whole studies on the Earth, against statics and closed forms."""

import numpy as np
import pytest
import shapely
from pyproj import Geod

from isoseist.core.axial import axial_difference_deg
from isoseist.core.errors import InputError
from isoseist.core.geodesy import TangentPlane
from isoseist.core.grid import Grid
from isoseist.files.output.writers import write_geotiff
from isoseist.stress import Mechanism, load_stress_study, run_stress
from isoseist.stress.blocks import Rock, read_blocks
from isoseist.stress.directions import read_directions
from isoseist.stress.faults import read_faults
from isoseist.stress.mechanism import normal_and_slip

from support.builders import codes, write, write_features
from verification import stress_forms as forms

SMALL = {"region": [0, 1, -0.5, 0.5], "mesh_km": 15}
QUAKE = {"lon": 70, "lat": 40, "mw": 7, "strike_deg": 0, "dip_deg": 90, "rake_deg": 0}


def run(**tables):
    return run_stress(load_stress_study(tables))


def pushed(*sides, **force):
    return [{"side": side, "push_mpa": 30, **force} for side in sides]


def test_a_uniform_push_and_its_signs():
    stress = run(plate=SMALL, edges=pushed("north", "south")).tectonic.field.at([0.3, 5], [0.1, 0])
    found = [stress.shmax_mpa[0], stress.shmin_mpa[0], stress.shear_intensity_mpa[0], stress.vertical_m[0]]
    assert found == pytest.approx([30, 0, 30 / 3**0.5, 0.25 * 30 / 75_000 * 40_000], abs=0.01)
    assert abs(axial_difference_deg(stress.shmax_azimuth_deg[0], 0)) < 0.01
    assert np.isnan(stress.shmax_mpa[1])
    # Anderson: a thrust that dips at 30° has σ sin 30° cos 30° of shear and σ sin² 30° of normal stress.
    assert stress.coulomb_mpa(90, 30, 90, 0.4)[0] == pytest.approx(30 * (3**0.5 / 4 - 0.4 / 4), abs=0.01)


def test_right_lateral_shear_on_the_north_edge_compresses_from_the_north_west():
    edges = [
        {"side": side, "shear_mpa": sign * 5}
        for side, sign in zip(("north", "east", "south", "west"), (1, -1, 1, -1), strict=True)
    ]
    stress = run(plate=SMALL, edges=edges).tectonic.field.at(0.5, 0)
    assert (stress.shmax_azimuth_deg[0], stress.shmax_mpa[0]) == pytest.approx((135, 5), abs=0.01)
    assert stress.on_planes(90, 90, 180)[0] == pytest.approx(5, abs=0.01)


def test_azimuths_are_from_true_north():
    """A drag along the meridians of a sector with sliding sides gives a stress along them, up to 9° off the grid."""
    edges = [{"side": "north", "kind": "fixed"}, *({"side": side, "kind": "sliding"} for side in ("east", "west"))]
    plate = {"region": [60, 84, 50, 60], "mesh_km": 90, "drag_mpa": 1, "drag_azimuth_deg": 0}
    stress = run(plate=plate, edges=edges).tectonic.field.at([61, 66, 72, 83], 56)
    assert abs(axial_difference_deg(stress.shmax_azimuth_deg, 0)).max() < 0.3


def test_friction_is_a_share_of_the_columns_weight():
    edges = [{"side": "west", "kind": "fixed"}, *({"side": side, "kind": "sliding"} for side in ("north", "south"))]
    stress = run(plate=SMALL | {"friction": 0.001, "drag_azimuth_deg": 270}, edges=edges).tectonic.field.at(0.5, 0)
    assert stress.east_mpa[0] == pytest.approx(0.001 * 2750 * 9.81 * 55_597 / 1e6, rel=1e-3)


@pytest.mark.parametrize("west", [0, 179.5])
def test_blocks_in_series_carry_the_same_force(tmp_path, west):
    """With equal ν / (E × thickness) they widen alike. Their shared border is drawn twice, 20 m apart."""
    one = shapely.box(west, -0.5, west + 0.45, 0.5), {"name": "A", "E": 80, "thickness_": 30}
    other = shapely.box(west + 0.4502 - 360 * bool(west), -0.5, west + 1 - 360 * bool(west), 0.5)
    blocks = write_features(tmp_path / "b.geojson", one, (other, {"name": "B", "E": 40, "thickness_": 60}))
    edges = [{"side": "west", "push_mpa": 30}, {"side": "east", "push_mpa": 15}]
    result = run(plate={"mesh_km": 15}, blocks={"file": blocks}, edges=edges)
    stress = result.tectonic.field.at(west + np.array([0.2, 0.44, 0.46, 0.9]), 0.1)
    assert stress.east_mpa == pytest.approx([30, 30, 15, 15], abs=0.05)
    assert [note.code for note in result.notes if note.kind == "warning"] == ["stress_not_thin"]


def test_the_smaller_of_two_overlapping_blocks_counts(tmp_path):
    features = [(shapely.box(0.3, -0.2, 0.6, 0.2), {"G": 10}), (shapely.box(0, -0.5, 1, 0.5), {"G": 30})]
    features.append((shapely.box(5, 5, 6, 6), {"G": 30}))
    result = run(
        plate=SMALL, blocks={"file": write_features(tmp_path / "b.geojson", *features)}, edges=pushed("east", "west")
    )
    assert result.mesh.areas_km2 / 111.195**2 == pytest.approx([0.12, 0.88, 0, 0], abs=1e-3)
    assert result.study.crust.blocks[0].rock.young_gpa == 25
    assert {"stress_blocks_overlap", "stress_blocks_absent"} <= codes(result.notes)


@pytest.mark.parametrize("kind", ["raster", "table"])
def test_a_plateau_pushes_on_its_lowland(tmp_path, kind):
    grid = Grid.covering(west=-0.5, east=4.5, south=-1, north=1, step_deg=0.1)
    lon, lat = np.meshgrid(grid.lons, grid.lats)
    heights, path = np.where(lon > 2, 3000.0, 0), tmp_path / ("h.tif" if kind == "raster" else "h.csv")
    if kind == "raster":
        write_geotiff(path, grid, heights, {})
    else:
        write(
            path, 'x,y,"высота, км"\n' + "".join(map("{},{},{}\n".format, lon.flat, lat.flat, heights.ravel() / 1000))
        )
    edges = [{"side": "west", "kind": "fixed"}, *({"side": side, "kind": "sliding"} for side in ("north", "south"))]
    result = run(plate={"region": [0, 4, -0.5, 0.5], "mesh_km": 20}, relief={"file": path}, edges=edges)
    force_mpa_km = 2750 * 9.81 * 3 * (35 + (3 + 15) / 2) / 1000
    assert result.tectonic.field.at([0.5, 3.6], 0).east_mpa == pytest.approx([force_mpa_km / 40, 0], abs=0.1)


def test_an_even_plateau_has_no_cliff_at_the_edge():
    with pytest.raises(InputError, match="nothing loads"):
        run(plate=SMALL | {"elevation_m": 3000})


@pytest.mark.parametrize("plane", [(30, 90, 0), (250, 31, 74)])
def test_an_earthquake_far_from_the_plates_middle_meets_the_closed_form(tmp_path, plane):
    """The grid's north is 4° off there. A fault's strike and the stress's frame come from pyproj's geodesics."""
    place, sphere = (77.0, 60.0), Geod(a=6_371_000, f=0)
    starts = TangentPlane(*place).unproject(np.array([[50.0, 20], [-30, 45], [5, -60]]))
    ends = sphere.fwd(*starts, [70] * 3, [2000] * 3)[:2]
    lines = [
        (shapely.LineString(pair), {"dip": 60, "rake": 120}) for pair in np.stack([starts, ends]).transpose(2, 0, 1)
    ]
    quake = dict(zip(("lon", "lat", "strike_deg", "dip_deg", "rake_deg"), (*place, *plane), strict=True))
    change = run(
        plate={"region": [55, 90, 52, 68], "mesh_km": 200},
        earthquakes={**quake, "mw": 7, "radius_km": 15},
        faults={"file": write_features(tmp_path / "f.geojson", *lines)},
    ).change
    middles = sphere.fwd(*starts, [70] * 3, [1000] * 3)[:2]
    out, back, _ = sphere.inv([place[0]] * 3, [place[1]] * 3, *middles)
    tensor = 10 ** (9.05 + 10.5 - 15) * forms.east_north_up(Mechanism.from_plane(*plane))
    xx, yy, xy = forms.couple_stress(TangentPlane(*place).project(*middles), tensor, 15).T
    normal, slip = normal_and_slip(70 - (np.array(back) + 180 - out), 60, 120)
    north, east = yy * normal[:, 0] + xy * normal[:, 1], xy * normal[:, 0] + xx * normal[:, 1]
    expected = north * (slip + 0.4 * normal)[:, 0] + east * (slip + 0.4 * normal)[:, 1]
    assert change.faults.coulomb_mpa == pytest.approx(expected, abs=0.03 * np.hypot(xx - yy, 2 * xy).mean() / 2)


def test_slip_loads_its_own_line_and_relieves_itself_and_its_sides(tmp_path):
    senses = ("left-lateral", "right-lateral", "strike-slip")
    lines = [(shapely.LineString([(70, 40.5), (70, 41)]), {"slip_type": sense}) for sense in senses]
    lines.append((shapely.LineString([(70, 41), (70, 40.5)]), {"slip_type": senses[0]}))
    result = run(
        plate={"mesh_km": 300}, earthquakes=QUAKE, faults={"file": write_features(tmp_path / "f.geojson", *lines)}
    )
    coulomb = result.change.field.at([70, 70, 70.3], [40.7, 40, 40]).coulomb_mpa(0, 90, 0, 0)
    assert np.sign(coulomb).tolist() == [1, -1, -1]
    pieces = result.change.faults
    own, opposite, unknown, reversed_ = (pieces.shear_mpa[pieces.fault == n].mean() for n in range(4))
    assert own > 0
    assert (opposite, reversed_) == pytest.approx((-own, own), rel=0.02)
    assert np.isnan(unknown)
    assert "stress_faults_unknown" in codes(result.notes)
    assert not {"stress_dip_slip", "stress_dipping_faults", "stress_sources_at_edge"} & codes(result.notes)


def test_earthquakes_that_a_plate_cannot_hold_are_named(tmp_path):
    rows = ["70,40,10,6,0,90,90", "70,40,10,6,0,90,90", "70,40,200,7,0,90,0", "10,40,10,7,0,90,0", "70,40,10,,0,90,0"]
    file = write(tmp_path / "e.csv", "\n".join(["lon,lat,depth,mw,strike,dip,rake", *rows]))
    result = run(plate={"region": [69, 71, 39, 41], "mesh_km": 50}, earthquakes={"file": file})
    assert [one.left_out for one in result.study.sources] == ["", "repeat", "below", "outside", "no_size"]
    assert {f"stress_sources_{end}" for end in ("left_out", "unfelt", "repeated", "at_edge")} <= codes(result.notes)
    assert result.change.field.at(70.2, 40).shear_intensity_mpa[0] < 1e-12


def test_a_doubled_earthquake_counts_once_and_a_doublet_twice(tmp_path):
    def change(*rows):
        file = write(tmp_path / "e.csv", "\n".join(["time,lon,lat,mw,strike,dip,rake", *rows]))
        result = run(plate={"region": [69, 71, 39, 41], "mesh_km": 50}, earthquakes={"file": file, "radius_km": 40})
        return result.change.field.at(70.6, 40.2).shear_intensity_mpa[0], codes(result.notes)

    row = "1976-04-08 02:40,70,40,7,0,90,0"
    once, _ = change(row)
    doubled, said = change(row, "1976-04-08 02:40,70,40,7,90,90,180")  # by its other plane
    assert (doubled, "stress_sources_repeated" in said, "stress_sources_twice" in said) == (once, True, False)
    doublet, said = change(row, row.replace("04-08", "05-17"))
    assert (doublet, "stress_sources_twice" in said) == (pytest.approx(2 * once), True)
    for time, is_said in (("02:40", True), ("02:39:47.5", True), ("02:59", False)):
        assert ("stress_sources_twice" in change(row, f"1976-04-08 {time},70.2,40.1,6.8,15,80,0")[1]) == is_said


def test_a_doubled_direction_counts_once(tmp_path):
    records, notes = read_directions(write(tmp_path / "d.csv", "id,lon,lat,azi\na,70,40,10\nb,70,40,10\na,70,40,10"))
    assert (records.left_out.tolist(), "stress_records_repeated" in codes(notes)) == (["", "", "repeat"], True)


@pytest.mark.parametrize(
    ("header", "value", "key", "expected"),
    [
        ("E (kbar)", 600, "young_gpa", 60),
        ("Модуль Юнга, ГПа", 60, "young_gpa", 60),
        ("G (10^10 Pa)", 2, "young_gpa", 50),
        ("elevation (km)", 3, "elevation_m", 3000),
        ("thickness (m)", 45_000, "thickness_km", 45),
        ("thickness (m)", -9999, "thickness_km", 40),
        ("drag (kPa)", 50, "drag_mpa", 0.05),
        ("stiffness (MPa/km)", 5, "stiffness_mpa_m", 0.005),
    ],
)
def test_a_blocks_units_are_those_of_its_headers(tmp_path, header, value, key, expected):
    path = write_features(tmp_path / "b.geojson", (shapely.box(0, 0, 1, 1), {header: value}))
    (block,), _ = read_blocks(path, Rock(drag_azimuth_deg=0))
    assert getattr(block.rock, key) == pytest.approx(expected)


def test_a_rake_is_checked_against_the_sense_of_slip(tmp_path):
    """The zeros are a Shapefile's empty cells."""
    rows = [("thrust", 0), ("dextral", 0), ("sinistral", 0), ("strike-slip", 180), ("normal", 90)]
    line = shapely.LineString([(0, 0), (1, 1)])
    features = [(line, {"name": sense, "sense": sense, "dip": 60, "rake": rake}) for sense, rake in rows]
    faults, notes = read_faults(write_features(tmp_path / "f.geojson", *features), None, None)
    assert faults.rake_deg.tolist() == [90, 180, 0, 180, 90]
    assert [note.values["names"] for note in notes if note.code == "stress_faults_opposed"] == ["normal"]


@pytest.mark.parametrize("places", [[(55, 34), (82, 46)], [(5, 80)]])
def test_the_room_round_earthquakes_shrinks_to_what_a_flat_plate_holds(tmp_path, places):
    rows = "".join(f"{lon},{lat},7.5,0,90,0\n" for lon, lat in places)
    study = load_stress_study(
        {"earthquakes": {"file": write(tmp_path / "e.csv", f"lon,lat,mw,strike,dip,rake\n{rows}")}}
    )
    ground = study.crust.ground
    assert shapely.distance(ground.flat.exterior, shapely.points(ground.plane.project(*np.array(places).T))).min() > 400


def test_a_line_is_the_same_edge_from_either_end():
    lines = ([[0, -0.5], [1, -0.5]], [[1, -0.52], [0, -0.5]], [[0, -0.5], [0.5, 0.5], [1, -0.5]])
    edges = [load_stress_study({"plate": SMALL, "edges": [{"line": line, "kind": "fixed"}]}).edges[0] for line in lines]
    assert [edge.length_km / 111.195 for edge in edges] == pytest.approx([1, 1, 3], abs=0.001)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"plate": {"region": [0, 90, 0, 60]}}, "within 2500 km"),
        ({"plate": {"region": [0, 0, 0, 1]}}, "less than 1 km"),
        ({"plate": {}}, "no outline"),
        ({"plate": SMALL | {"young_gpa": 7e10}}, "plate.young_gpa.*7e\\+10"),
        ({"plate": SMALL | {"drag_mpa": 1}}, "no direction"),
        ({"plate": SMALL | {"thicknes_km": 1}}, "Did you mean 'thickness_km'"),
        ({"edges": [{"side": "south", "kind": "fitted"}]}, "nothing to fit it to"),
        ({"edges": [{"side": "south", "kind": "fixed", "push_mpa": 1}]}, "the edge is fixed"),
        ({"edges": [*pushed("south"), {"line": [[0.2, -0.5], [0.4, -0.5]], "kind": "fixed"}]}, "overlap"),
        ({"edges": [{"line": [[0.5, 0], [1, 0]], "kind": "fixed"}]}, "from the plate's outline"),
        ({"earthquakes": QUAKE}, "outside: 1"),
        ({"coulomb": {"friction": 0.4}}, "no earthquake"),
    ],
)
def test_faults_of_a_study_are_named(tables, words):
    with pytest.raises(InputError, match=words):
        run(**{"plate": SMALL, **tables})
