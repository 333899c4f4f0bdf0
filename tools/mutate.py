"""Check by mutation that a bare clone's tests catch a small error in every model and numerical kernel.

    python tools/mutate.py [WORD ...]

The repository is copied to a temporary folder, with no reference data beside it. There each mutation is applied in
turn, and only the tests that are named for it are run. Words select the mutations whose names contain them. The exit
code is 1 if a mutant survives, a mutation no longer applies, or the tests fail without any mutation.
"""

import ast
import copy
import multiprocessing
import os
import re
import shutil
import sys
import tempfile
import time
import tomllib
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = Path("src", "isoseist")
COPIED = ("src", "tests", "verification", "tools", "benchmarks", "pyproject.toml")
# Each run of the tests is forked from a process that has imported these already.
PRELOADED = ["hypothesis", "numba", "numpy", "pydantic", "pyproj", "pytest", "shapely"]
TIME_LIMIT_S = 600

GROUND_MOTION = "tests/attenuation/test_ground_motion.py"
EQUATIONS = "tests/attenuation/test_reference_tables.py"
VERIFICATION = "tests/test_verification.py"
KERNEL_TESTS = "tests/test_kernels.py"


@dataclass(frozen=True)
class Mutation:
    """`change` rewrites the text of `file`. `tests` is a test file, and `keyword` selects in it as pytest's -k does."""

    kind: str
    name: str
    file: Path
    change: Callable[[str], str]
    tests: str
    keyword: str = ""


class _Anonymous(ast.NodeTransformer):
    """Replaces every variable, field and element by one placeholder, so that renaming them breaks no mutation."""

    def visit_Name(self, node):
        return ast.Name("_")

    visit_Attribute = visit_Subscript = visit_Name


def shape_of(expression):
    return ast.unparse(_Anonymous().visit(copy.deepcopy(expression)))


def change_expression(pattern, template, source):
    """Put the first expression that has the operators and constants of `pattern` into the braces of `template`."""
    tree, wanted = ast.parse(source), ast.parse(pattern, mode="eval").body
    matches = [node for node in ast.walk(tree) if type(node) is type(wanted) and shape_of(node) == shape_of(wanted)]
    if not matches:
        return source
    first = min(matches, key=lambda node: (node.lineno, node.col_offset))
    lines = source.encode().splitlines(keepends=True)
    before = b"".join(lines[: first.lineno - 1]) + lines[first.lineno - 1][: first.col_offset]
    after = lines[first.end_lineno - 1][first.end_col_offset :] + b"".join(lines[first.end_lineno :])
    return f"{before.decode()}({template.format(f'({ast.unparse(first)})')}){after.decode()}"


def shift_number(pattern, source):
    """Add 0.01 to the number that follows a regular expression."""
    return re.sub(rf"({pattern})([\d.]+)", lambda match: f"{match[1]}{float(match[2]) + 0.01:g}", source, count=1)


def shift_coefficient(column, source):
    """Add 0.05 to one coefficient, at a period in the middle of the table."""
    rows = [line.split(",") for line in source.split()]
    row, index = rows[len(rows) // 2], rows[0].index(column)
    row[index] = str(float(row[index]) + 0.05)
    return "\n".join(map(",".join, rows)) + "\n"


def code(kind, name, file, pattern, template, tests, keyword=""):
    return Mutation(kind, name, PACKAGE / file, partial(change_expression, pattern, template), tests, keyword)


def tabulated_equations():
    """The constant and the σ of every entry of equations.toml and regional.toml."""
    for file in (PACKAGE / "attenuation" / "equations.toml", PACKAGE / "attenuation" / "regional.toml"):
        for name, entry in tomllib.loads((ROOT / file).read_text("utf-8")).items():
            if isinstance(entry, list):
                patterns = {"mean": rf'\n{name} = \[".*", [\d.]+, [\d.]+, '}
            else:
                patterns = {"mean": rf"\[{name}\][^[]*?constant = "}
                if "sigma" in entry:
                    patterns["sigma"] = rf"\[{name}\][^[]*?sigma = "
            tests = (GROUND_MOTION, "Bindi") if name.startswith("bindi") else (EQUATIONS, "test_equation")
            for part, pattern in patterns.items():
                yield Mutation("equation", f"{name} {part}", file, partial(shift_number, pattern), *tests)


def coded_equations():
    for name, file, pattern, tests in (
        ("default sigma", "linear.py", "0.7", EQUATIONS),
        ("allen2012 mean", "allen2012.py", "0.813", GROUND_MOTION),
        ("allen2012 sigma", "allen2012.py", "0.23", GROUND_MOTION),
        ("allen2012_hypocentral mean", "allen2012.py", "0.078", GROUND_MOTION),
        ("allen2012_hypocentral sigma", "allen2012.py", "0.37", GROUND_MOTION),
        ("bindi2011_hypocentral mean", "bindi2011.py", "2.621", GROUND_MOTION),
        ("bindi2011_hypocentral sigma", "bindi2011.py", "0.373", GROUND_MOTION),
        ("aptikaev2012 median", "derived.py", "0.755", EQUATIONS),
        ("aptikaev2012 slope and sigma", "derived.py", "0.4", EQUATIONS),
    ):
        yield code("equation", name, f"attenuation/{file}", pattern, "1.05 * {}", tests)
    for name, pattern in (
        ("mean radius", "2 / (1 + squared)"),
        ("fixed ratio", "1 / ratio"),
        ("artikov2020", "0.002"),
        ("artikov2020_intensity", "0.871"),
        ("dzhanuzakov", "-0.2"),
    ):
        yield code("ellipse", f"ellipse {name}", "attenuation/ellipses.py", pattern, "1.05 * {}", EQUATIONS, "ellipse")


def ground_motion_models():
    """One constant of the median and one of σ in each model, and one coefficient in each of their tables."""
    folder = "attenuation/ground_motion"
    for name, file, median, sigma in (
        ("ASK14", "ask14", "8.5 - m", "phi**2 - soil + tau**2"),
        ("BSSA14", "bssa14", "m - 4.5", "225"),
        ("CB14", "cb14", "rrup - 80", "2 * rho"),
        ("CY14", "cy14", "2.673", "0.7"),
        ("AB06", "ab06", "70", "0.3"),
        ("AB06_2011", "ab06", "3.45", None),
        ("Sadigh1997 rock", "sadigh97", "1.29649", "0.14"),
        ("Sadigh1997 soil", "sadigh97", "2.1863", "0.16"),
        ("nonlinear soil", "tabulated", "soft / firm", "1 / soft - 1 / firm"),
    ):
        for part, pattern in (("median", median), ("sigma", sigma)):
            if pattern:
                yield code(
                    "ground motion", f"{name} {part}", f"{folder}/{file}.py", pattern, "1.05 * {}", GROUND_MOTION
                )
    columns = {
        "ab06_bc": "c1", "ab06_rock": "c1", "ab06_stress": "delta", "ba08_site": "blin", "ask14": "a13",
        "bssa14": "e2", "cb14": "c10", "cy14": "c9", "sadigh97_rock": "c1_large", "sadigh97_soil": "sigma0",
    }  # fmt: skip
    for table, column in columns.items():
        file = PACKAGE / folder / "coefficients" / f"{table}.csv"
        yield Mutation(
            "ground motion", f"{table}.csv {column}", file, partial(shift_coefficient, column), GROUND_MOTION
        )


def peer_cases():
    for name, file, pattern, template, case in (
        ("rupture area", "sources/scaling.py", "10 ** (intercept + slope * mw)", "1.2 * {}", "Set1-Case2"),
        ("area scatter", "sources/ruptures.py", "z * sigma", "1.5 * {}", "Set1-Case3"),
        ("truncation", "hazard/integral/exceedance.py", "min(truncation, widest)", "1.1 * {}", "Set1-Case8b"),
        ("dip", "sources/surface.py", "tan(radians(dip))", "1.2 * {}", "Set2-Case3b"),
    ):
        yield code("PEER", f"PEER {name}", file, pattern, template, VERIFICATION, f"peer_cases and {case}")
    # At a balanced moment rate, these two move the curves by less than PEER's tolerance, but the rates by more.
    tests = "tests/sources/test_distributions.py"
    for name, pattern in (("characteristic", "sigma * sqrt(2)"), ("Youngs and Coppersmith", "b * log(10)")):
        yield code("PEER", f"PEER {name}", "sources/distributions.py", pattern, "1.2 * {}", tests, "peer_rates")


# A name, a file, an expression in it, what that becomes, a test file, and a selection of its tests.
KERNELS = (
    ("exceedance", "hazard/integral/exceedance_loops.py", "steps / (2 * half_width)", "1.02 * {}",
     "tests/hazard/test_integral.py", "closed_form"),
    ("binned exceedance", "hazard/integral/exceedance_loops.py", "lower * (1 - right)", "1.2 * {}",
     "tests/hazard/test_ruptures.py", "many_faults"),
    ("distance histogram", "hazard/integral/spread_loops.py", "per_root_km * sqrt(distance)", "1.01 * {}",
     "tests/hazard/test_integral.py", "closed_form"),
    ("direction histogram", "hazard/integral/spread_loops.py", "1 - across / (abs(along) + abs(across) + 1e-30)",
     "0.9 * {}", "tests/hazard/test_ruptures.py", "finite_ruptures_at_a_point"),
    ("rupture distances", "hazard/integral/floating_loops.py", "squared(a, b, c, x, y, box, depth)", "1.06 * {}",
     "tests/hazard/test_ruptures.py", "floating_ruptures"),
    ("complex fault positions", "hazard/integral/floating_positions.py", "interpolate(above, top) + area", "1.05 * {}",
     "tests/hazard/test_complex_faults.py", "has_its_area"),
    ("window declustering", "catalog/window_loop.py", "(a - x) ** 2 + (b - y) ** 2 + (c - z) ** 2", "1.02 * {}",
     "tests/catalog/test_recurrence.py", "window"),
    ("nearest-neighbour declustering", "catalog/neighbour_loop.py", "max(low - x, x - high, 0.0) ** 2", "1.05 * {}",
     "tests/catalog/test_statistics.py", "all_pairs"),
    ("Weichert's likelihood", "catalog/recurrence.py", "exp(-beta * (edges - first))", "{} ** 1.02",
     KERNEL_TESTS, "weichert"),
    ("Weichert's fitted rates", "catalog/recurrence.py", "-b * (mmax - mmin)", "1.02 * {}",
     KERNEL_TESTS, "weichert"),
    ("Rayleigh half-space", "site/inversion/rayleigh.py", "2 * d * (vs / c) ** 2", "1.02 * {}",
     "tests/site/test_inversion.py", "test_a_poisson_half_space"),
    ("Rayleigh layers", "site/inversion/rayleigh.py", "omega / c * h", "1.02 * {}",
     KERNEL_TESTS, "rayleigh"),
    ("site response", "site/response/waves.py", "2 * pi * frequencies / velocity", "1.01 * {}",
     "tests/site/test_response.py", "closed_form"),
    ("response spectrum", "site/response/oscillator.py", "-damping * omega * dt", "1.05 * {}",
     "tests/site/test_motions.py", "oscillator"),
    ("H/V smoothing", "site/hvsr/classic.py", "sinc(away / pi) ** 4", "{} ** 0.5",
     KERNEL_TESTS, "konno"),
    ("shallow-water fluxes", "flood/tile_loops.py", "fastest * h * h - slowest * h * h", "1.05 * {}",
     "tests/flood/test_solver.py", "dam_breaks_within or lake_at_rest"),
    ("shallow-water friction", "flood/tile_loops.py", "roughness * (2.0 * cube + h)", "1.1 * {}",
     "tests/flood/test_solver.py", "mannings"),
    ("breach weir", "flood/weir_loop.py", "2 * g * (head - sill - depth)", "1.2 * {}",
     "tests/flood/test_solver.py", "weirs_discharge"),
    ("reservoir filling", "flood/fill_loop.py", "step * (1 - direction)", "2 * {}",
     "tests/flood/test_barriers.py", "bounds_the_reservoir"),
    ("spill heights", "flood/subgrid_loops.py", "min(highest(a, i, j, m, n), highest(a, m, n, i, j))", "{} - 0.5",
     "tests/flood/test_barriers.py", "holds_to_its_crest"),
    ("Kalman filter", "monitoring/calibration/whitening.py", "gain * surprise / variance", "1.02 * {}",
     "tests/monitoring/test_calibration.py", "whitens"),
    ("spatial correlation", "attenuation/correlation.py", "-3 / range_km", "1.1 * {}",
     "tests/scenario/test_shaking.py", "direct_gaussian or sigma_map"),
    ("elastic plate", "stress/plate.py", "young / (2 + 2 * poisson)", "1.02 * {}",
     "tests/stress/test_plate.py", "linear_stresses or thickens"),
    ("head waves", "survey/refraction/layers.py", "2 * sqrt(maximum(a**2 - b**2, 0))", "1.05 * {}",
     "tests/survey/test_refraction.py", "head_waves"),
    ("geometric factor", "survey/resistivity/arrays.py", "2 * pi / signal(separations(places), 0.0)", "1.05 * {}",
     "src/isoseist/survey/resistivity/arrays.py", ""),
)  # fmt: skip


def all_mutations():
    kernels = (code("kernel", *row) for row in KERNELS)
    return [*tabulated_equations(), *coded_equations(), *ground_motion_models(), *peer_cases(), *kernels]


def _run_pytest(folder, arguments, outcome):
    os.chdir(folder)
    sys.path[:0] = [str(folder / "src")]
    os.environ.pop("CI", None)  # There, a test that lacks the reference data fails instead of being skipped.
    with (folder / "pytest.log").open("w", encoding="utf-8") as log:
        os.dup2(log.fileno(), 1)
        os.dup2(log.fileno(), 2)
    import pytest

    exit_code = pytest.main(["-x", "-q", "--tb=line", "--assert=plain", "-p", "no:cacheprovider", *arguments])
    imported = Path(sys.modules["isoseist"].__file__)
    outcome[:] = int(exit_code) if imported.is_relative_to(folder) else -1, time.process_time()


def run_tests(context, folder, mutation):
    """Run the tests of a mutation in a new process. Return pytest's exit code and the seconds of CPU."""
    outcome = context.Array("d", [-1, 0])
    process = context.Process(target=_run_pytest, args=(folder, [mutation.tests, "-k", mutation.keyword], outcome))
    process.start()
    process.join(TIME_LIMIT_S)
    process.kill()
    return int(outcome[0]), outcome[1]


def try_mutant(context, folder, mutation, timestamp):
    """Return the verdict and the seconds of CPU. Only a failed test counts as caught, not a crash or a time-out."""
    path = folder / mutation.file
    source = path.read_text("utf-8") if path.exists() else ""
    if not source or mutation.change(source) == source:
        return "DOES NOT APPLY", 0.0
    original = shutil.copy2(path, folder / "original")
    path.write_text(mutation.change(source), "utf-8")
    # Python and Numba recognise cached code by its file's time in seconds, so every mutant gets its own.
    os.utime(path, (timestamp, timestamp))
    exit_code, seconds = run_tests(context, folder, mutation)
    shutil.copy2(original, path)
    if re.search("TypingError|SyntaxError|NameError", (folder / "pytest.log").read_text("utf-8")):
        return "DOES NOT COMPILE", seconds
    return {0: "SURVIVED", 1: "caught"}.get(exit_code, "TESTS DID NOT RUN"), seconds


def main(words):
    mutations = [mutation for mutation in all_mutations() if not words or any(word in mutation.name for word in words)]
    can_fork = "forkserver" in multiprocessing.get_all_start_methods()
    context = multiprocessing.get_context("forkserver" if can_fork else "spawn")
    if can_fork:
        context.set_forkserver_preload(PRELOADED)
    verdicts, total_s = Counter(), 0.0
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch).resolve() / "clone"
        folder.mkdir()
        for name in COPIED:
            copier = shutil.copytree if (ROOT / name).is_dir() else shutil.copy2
            copier(ROOT / name, folder / name)
        # Bytecode of the tests would still name the files of the original.
        for cache in list((folder / "tests").rglob("__pycache__")):
            shutil.rmtree(cache)
        passes = {}
        for mutation in mutations:
            if (mutation.tests, mutation.keyword) not in passes:
                exit_code, seconds = run_tests(context, folder, mutation)
                passes[mutation.tests, mutation.keyword] = exit_code == 0
                total_s += seconds
        for number, mutation in enumerate(mutations, start=1):
            verdict, seconds = "TESTS FAIL UNMUTATED", 0.0
            if passes[mutation.tests, mutation.keyword]:
                verdict, seconds = try_mutant(context, folder, mutation, 1_000_000_000 + 10 * number)
            verdicts[mutation.kind, verdict] += 1
            total_s += seconds
            print(f"{mutation.name:45} {verdict:20} {seconds:5.1f} s", flush=True)
    for (kind, verdict), count in verdicts.items():
        print(f"{kind}: {count} {verdict}")
    print(f"{len(mutations)} mutants in {total_s:.0f} s of CPU")
    return int({verdict for _, verdict in verdicts} != {"caught"})


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
