"""Small OpenQuake jobs, written as text."""

GUTENBERG_RICHTER = '<truncGutenbergRichterMFD aValue="4" bValue="1" minMag="5" maxMag="7"/>'
_RUPTURES = """<magScaleRel>{scaling}</magScaleRel><ruptAspectRatio>1</ruptAspectRatio>{mfd}
<nodalPlaneDist><nodalPlane probability="1" strike="0" dip="90" rake="0"/></nodalPlaneDist>
<hypoDepthDist><hypoDepth probability="1" depth="{depth}"/></hypoDepthDist>"""
_LAYER = "<upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>300</lowerSeismoDepth>"


def nrml(content, version="0.5"):
    return (
        f'<?xml version="1.0" encoding="utf-8"?>\n<nrml xmlns="http://openquake.org/xmlns/nrml/{version}" '
        f'xmlns:gml="http://www.opengis.net/gml">\n{content}\n</nrml>'
    )


def point_source(lon=67.0, lat=40.0, mfd=GUTENBERG_RICHTER, depth=15, name="p", scaling="PointMSR"):
    return (
        f'<pointSource id="{name}" name="point"><pointGeometry><gml:Point><gml:pos>{lon} {lat}</gml:pos></gml:Point>'
        f"{_LAYER}</pointGeometry>{_RUPTURES.format(mfd=mfd, depth=depth, scaling=scaling)}</pointSource>"
    )


def area_source(positions="66 39 68 39 68 41 66 41", mfd=GUTENBERG_RICHTER, depth=15, name="a", scaling="PointMSR"):
    return (
        f'<areaSource id="{name}" name="area"><areaGeometry><gml:Polygon><gml:exterior><gml:LinearRing>'
        f"<gml:posList>{positions}</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon>{_LAYER}</areaGeometry>"
        f"{_RUPTURES.format(mfd=mfd, depth=depth, scaling=scaling)}</areaSource>"
    )


def source_model(sources, group='tectonicRegion="Crust"'):
    return nrml(f'<sourceModel name="m"><sourceGroup {group}>\n{sources}\n</sourceGroup></sourceModel>')


def branch_set(kind, branches, attributes=""):
    listed = "".join(
        f'<logicTreeBranch branchID="{kind}{index}"><uncertaintyModel>{content}</uncertaintyModel>'
        f"<uncertaintyWeight>{weight}</uncertaintyWeight></logicTreeBranch>"
        for index, (content, weight) in enumerate(branches.items())
    )
    return (
        f'<logicTreeBranchSet uncertaintyType="{kind}" branchSetID="{kind}" {attributes}>{listed}</logicTreeBranchSet>'
    )


def logic_tree(*sets):
    return nrml(f'<logicTree logicTreeID="t">{"".join(sets)}</logicTree>')


def write_job(folder, sources=None, models=None, more_sets=(), **parameters):
    """A job with sensible defaults; a parameter of None is left out."""
    files = {
        "sources.xml": source_model(sources or point_source()),
        "source_tree.xml": logic_tree(branch_set("sourceModel", {"sources.xml": 1}), *more_sets),
        "model_tree.xml": logic_tree(
            branch_set("gmpeModel", models or {"BindiEtAl2011Repi": 1}, 'applyToTectonicRegionType="Crust"')
        ),
    }
    parameters = {
        "calculation_mode": "classical",
        "sites": "67.0 40.0, 67.3 40.2",
        "source_model_logic_tree_file": "source_tree.xml",
        "gsim_logic_tree_file": "model_tree.xml",
        "width_of_mfd_bin": 0.1,
        "investigation_time": 50,
        "intensity_measure_types_and_levels": '{"MMI": [4, 5, 6, 7, 8, 9]}',
        "truncation_level": 3,
        "maximum_distance": 300,
    } | parameters
    files["job.ini"] = "[general]\n" + "".join(f"{k} = {v}\n" for k, v in parameters.items() if v is not None)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder / "job.ini"
