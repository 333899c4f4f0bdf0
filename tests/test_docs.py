"""The documentation builds as a site, and its commands, studies and programs run as printed."""

import csv
import json
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from datetime import UTC, datetime
from importlib import import_module
from pathlib import Path

import pytest
import typer.main
from typer.testing import CliRunner

from isoseist.cli import app
from isoseist.examples import EXAMPLES, write_example
from isoseist.hazard import load_study, run_study
from isoseist.hazard.study_file import schema

from support.builders import write

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIALS = [page for page in PAGES if page.stem.startswith("tutorial")]
FOLDERS = {
    "survey": "macroseismic",
    "town": "microzonation",
    "valley": "flood",
    "line": "geophysics",
    "lake": "reservoir",
    "sensor": "sensor",
    "field": "geomagnetic",
    "crust": "stress",
}
NOT_SIMULATED = ("town/profile.csv", "town/pickets.csv", "survey/study.toml")
SIMULATED = re.compile('class="remark">(This result rests on simulated|Результат получен по модельным)')

# The commands of a page that tells of few: another command's flag is no excuse there.
TOLD_OF = {
    "flood": "isoseist flood",
    "survey": "isoseist survey",
    "stress": "isoseist stress",
    "sensors": "isoseist monitor calibrate",
    "geomagnetic": "isoseist monitor geomagnetic",
    "reservoir": "isoseist monitor reservoir",
    "site": ("isoseist site", "isoseist scenario run"),
}


def blocks_of(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.S)


def blocks(language):
    return [
        pytest.param(text, id=f"{page.stem}-{number}")
        for page in PAGES
        if page not in TUTORIALS
        for number, text in enumerate(blocks_of(page, language))
    ]


def commands(group, words="isoseist"):
    yield words, group
    for name, member in getattr(group, "commands", {}).items():
        yield from commands(member, f"{words} {name}")


COMMANDS = dict(commands(typer.main.get_command(app)))


def write_layer(path, kind, coordinates, **properties):
    feature = {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}
    write(path, json.dumps({"type": "FeatureCollection", "features": [feature]}))


def lighten(root):
    """Other tests run such studies whole. The pages get a coarser grid and fewer draws."""
    study, survey = root / "study.toml", root / "town" / "survey.toml"
    write(study, study.read_text(encoding="utf-8").replace("step_deg = 0.1", "step_deg = 0.5"))
    lighter = survey.read_text(encoding="utf-8").replace("models = 100", "models = 30")
    write(survey, f"{lighter}\n[increments]\nmotions = 10\n")


@pytest.fixture(scope="module")
def named_files(tmp_path_factory):
    """The examples' data, the benchmark jobs and a few small files, as the pages name them."""
    root = tmp_path_factory.mktemp("named")
    write_example("uzbekistan", root)
    for name, own in FOLDERS.items():
        write_example(own, root / name)
    lighten(root)
    shutil.copytree(ROOT / "benchmarks", root / "benchmarks")
    trace, outline = [[66.5, 39.5], [67.3, 39.4]], [[66, 39], [68, 39], [68, 40], [66, 40], [66, 39]]
    write_layer(root / "faults.geojson", "LineString", trace, name="A", slip_rate=1, sense="reverse")
    write_layer(root / "rated_zones.geojson", "Polygon", [outline], rate=0.5, b=1, mmax=7, depth_km=12)
    rows = "PGA,4,5,0.1,0.6\nPGA,4,300,0.001,0.6\nPGA,8,5,0.8,0.6\nPGA,8,300,0.02,0.6\n"
    write(root / "attenuation.csv", f"measure,magnitude,distance_km,median,sigma\n{rows}")
    write(root / "reports.csv", "lon,lat,intensity\n69.28,41.31,VIII\n69.58,41.47,6-7\n")
    return root


@pytest.fixture(autouse=True)
def coarse_figures(monkeypatch):
    """Filling pixels is much of a report's cost, and nothing here looks at them."""
    monkeypatch.setattr("isoseist.render.basemap.DOTS_PER_INCH", 60)


@pytest.fixture
def folder(named_files, tmp_path):
    return shutil.copytree(named_files, tmp_path, dirs_exist_ok=True)


def run_console(text):
    """Run each command, and hold it to the lines that the page shows under it. Returns what the last one printed."""
    for part in re.split(r"^\$ ", text, flags=re.M)[1:]:
        line, *shown = part.splitlines()
        program, *arguments = shlex.split(line)
        done = CliRunner().invoke(app, arguments, catch_exceptions=False)
        assert (program, done.exit_code) == ("isoseist", 0), done.stderr
        assert [line for line in shown if line not in done.output] == [], done.output
    return done.stdout


@pytest.mark.parametrize("text", blocks("console"))
def test_commands(text, folder, request, monkeypatch):
    if "https://HOST" in text:
        service = request.getfixturevalue("service")
        service.events["one"] = {"time": datetime(2024, 1, 23, tzinfo=UTC)}
        text = text.replace("https://HOST", service.url)
    monkeypatch.chdir(folder)
    assert run_console(text) or list(folder.rglob("summary.json"))
    for line in re.findall(r"(?m)^\$ (.*--out .*)", text):
        report = folder / re.search(r"--out (\S+)", line)[1] / "report.html"
        named = [word for word in shlex.split(line) if word.split("/")[0] in FOLDERS and word not in NOT_SIMULATED]
        if report.is_file() and any("/" in word for word in named):
            assert SIMULATED.search(report.read_text(encoding="utf-8")), line


@pytest.mark.parametrize("page", TUTORIALS, ids=lambda page: page.stem)
def test_a_tutorial_gives_what_it_tells(page, tmp_path, monkeypatch):
    text = page.read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "docs" / "tutorial" / "catalog.xlsx", tmp_path)
    write(tmp_path / "tashkent.toml", *blocks_of(page, "toml"))
    run_console("".join(blocks_of(page, "console")))

    told = re.findall(r"^\| (\w+) \| (\d\.\d\d) \| (\d\.\d\d) \|$", text, re.M)
    towns = list(csv.DictReader((tmp_path / "map" / "towns.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [town["name"] for town in towns[::2]] == [name for name, *_ in told]
    expected = [float(value) for _, *values in told for value in values]
    assert [float(town["value"]) for town in towns] == pytest.approx(expected, abs=0.01)
    for name in re.findall(r"`([\w/]+\.(?:html|png|tif|geojson|csv))`", text):
        assert (tmp_path / name).is_file() or (tmp_path / "map" / name).is_file()
    (warning,) = json.loads((tmp_path / "map" / "summary.json").read_text(encoding="utf-8"))["warnings"]
    assert "75 events deeper than 50 km" in warning["message"]


@pytest.mark.parametrize("text", blocks("toml"))
def test_studies(text, folder):
    result = run_study(load_study(write(folder / "page.toml", text)))
    assert all((hazard.maps > 0).all() for hazard in result.at_sites.values())


@pytest.mark.parametrize("text", blocks("python"))
def test_programs(text, folder, monkeypatch, capsys):
    monkeypatch.chdir(folder)
    runpy.run_path(str(write(folder / "page.py", text)), run_name="__main__")
    assert capsys.readouterr().out


def test_the_quickstart_runs_the_example(tmp_path):
    """With the installing left out: CI reaches these tests through it."""
    code = "import sys, pathlib, quickstart as q; q.install = int\n"
    code += "q.SCRIPTS = pathlib.Path(sys.executable).parent; q.example()"
    shutil.copy(ROOT / "quickstart.py", tmp_path)
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True, capture_output=True)
    assert (tmp_path / "uzbekistan" / "results" / "report.html").is_file()


def test_every_key_of_a_study_is_documented():
    words = set(
        re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", (ROOT / "docs" / "study.md").read_text("utf-8"))))
    )
    sections = [kind for kind in vars(schema).values() if isinstance(kind, type) and issubclass(kind, schema.Section)]
    assert {key for section in sections for key in section.model_fields} - words == set()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_flags_that_a_page_names_exist(page):
    own = [command for words, command in COMMANDS.items() if words.startswith(TOLD_OF.get(page.stem, ""))]
    known = {flag for command in own for p in command.params for flag in (*p.opts, *p.secondary_opts)}
    prose = re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.S)
    spans = [span for span in re.findall(r"`([^`]+)`", prose) if span.startswith(("--", "isoseist "))]
    of_other_programs = {"--help", "--oq", "--python"}
    assert set(re.findall(r"--[a-z][\w-]*", " ".join(spans))) - known - of_other_programs == set()


def test_the_readme_leads_to_every_part():
    readme = PAGES[0].read_text(encoding="utf-8")
    groups = [f"`{words}" for words in COMMANDS if len(words.split()) == 2]
    parts = [*groups, *(f"`{name}`" for name in EXAMPLES), *(f"(docs/{page.name}" for page in PAGES[1:])]
    assert [part for part in parts if part not in readme] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r'(?:\]\(|src=")(?!http)([^)#"]*)#?([^)"]*)', page.read_text(encoding="utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.M)
            assert anchor in {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    from mkdocs.commands.build import build
    from mkdocs.config import load_config

    config = load_config(str(ROOT / "mkdocs.yml"), site_dir=str(tmp_path_factory.mktemp("site")))
    assert config.strict  # so any warning stops the build
    build(config)
    return Path(config.site_dir)


def test_the_site_needs_no_other_host_and_has_no_dead_link(site):
    for page in site.rglob("*.html"):
        text = page.read_text(encoding="utf-8")
        loaded = re.findall(r'<(?:script|img|link|iframe)\b[^>]*?(?:src|href)="([^"]+)"', text)
        linked = re.findall(r'<a [^>]*?href="(?!\w+:)([^"#]+)', text)
        if page.name != "404.html":  # only a server shows it
            assert [target for target in loaded + linked if not (page.parent / target).exists()] == [], page.name
        assert not re.search(r"<p>[^<]*\n(- |1\. |\| )", text), f"{page.name}: a list or a table lacks its blank line"
    for style in site.rglob("*.css"):
        assert not re.search(r"""(url\(|@import )["']?(https?:)?//""", style.read_text(encoding="utf-8"))


def test_the_reference_has_every_public_name_and_flag(site):
    api, flags = ((site / name).read_text(encoding="utf-8") for name in ("api.html", "commands.html"))
    listing = [file for file in (ROOT / "src").rglob("*.py") if "__all__ =" in file.read_text(encoding="utf-8")]
    modules = [".".join(file.relative_to(ROOT / "src").with_suffix("").parts) for file in listing]
    packages = [
        module.removesuffix(".__init__") for module in modules if module.count(".") - ("__init__" in module) == 1
    ]
    public = {f"{package}.{name}" for package in packages for name in import_module(package).__all__}
    assert set(re.findall(r'<h3 id="(isoseist[^"]+)"', api)) == public
    assert "scheduler: str | None = None" in api.split('id="isoseist.hazard.run_study"')[1].split("<h3")[0]
    for words, command in list(COMMANDS.items())[1:]:
        section = re.split("<h[23]", flags.split(f'id="{words.replace(" ", "-")}"')[1])[0]
        shown = [flag for p in command.params if not p.hidden for flag in p.opts if flag.startswith("--")]
        assert [flag for flag in shown if flag not in section] == [], words


def test_the_site_is_searched_from_a_disk(site, open_page):
    page = open_page(site / "index.html")
    page.fill("input[name=q]", "--resume power cut")
    page.press("input[name=q]", "Enter")
    page.click("#found a")
    page.wait_for_url("**/large-runs.html#resuming")
    assert page.text_content("h1").startswith("Large runs")
