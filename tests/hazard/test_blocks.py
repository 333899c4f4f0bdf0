"""A cluster, a stop or a full disk changes no number. The expected values are those of a plain local run."""

import errno
import os
import socket
import subprocess
import sys
from dataclasses import replace

import dask
import numpy as np
import psutil
import pytest
from distributed import LocalCluster
from typer.testing import CliRunner

from isoseist.attenuation import get_model
from isoseist.cli import app
from isoseist.core import INTENSITY, PGA, Grid, InputError, IsoseistError, Sites, Soil
from isoseist.hazard import Calculation, Checkpoint, LogicTree, ModelBranch, SourceBranch, Study, run_study
from isoseist.hazard.blocks import cluster, work
from isoseist.hazard.integral import engine

from support.builders import LEVELS, PGA_LEVELS, area, codes, fault, tree_of
from support.jobs import write_job

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}


@pytest.fixture(scope="module")
def study():
    branches = [SourceBranch("zone", 0.6, [area()]), SourceBranch("fault", 0.4, [fault(), area(depth_km=8)])]
    models = [ModelBranch(get_model(name), 1) for name in ("artikov2020_blake", "BSSA14")]
    sites = replace(
        Sites.on_grid(Grid.covering(west=65.5, east=68, south=38.5, north=40.5, step_deg=0.1)), soil=Soil(500)
    )
    levels = {INTENSITY: LEVELS, PGA: PGA_LEVELS}
    tree = LogicTree(branches, {"crust": models})
    study = Study(tree=tree, sites=sites, levels=levels, quantiles=[0.84], increments=lambda lon, lat: lon - 66)
    return replace(study, calculation=Calculation(magnitude_bin=0.9, rupture_step_km=5))


def numbers(result):
    hazards = [one for mean in result.at_sites.values() for one in (mean, *mean.quantiles.values())]
    return [values.tobytes() for one in hazards for values in (one.curves, one.maps)]


@pytest.fixture(scope="module")
def plain(study):
    return numbers(run_study(study))


@pytest.fixture
def computed(monkeypatch):
    """The blocks, of a hundred sites at most, as they are computed."""
    blocks, compute = [], work.BlockCalculator.compute
    monkeypatch.setattr(engine, "_MAX_SITES_IN_BLOCK", 100)
    monkeypatch.setattr(work.BlockCalculator, "compute", lambda *given: (compute(*given), blocks.append(given[1]))[0])
    return blocks


def test_a_cluster_gives_the_same_numbers_also_when_a_worker_is_killed(study, plain, monkeypatch):
    with LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as ours:
        # No client of the test's is open, as a command has none.
        address = ours.scheduler_address
        assert numbers(run_study(study, scheduler=address)) == plain
        workers = [psutil.Process(nanny.pid) for nanny in ours.workers.values()]

        def kill_one(stage, share):
            if share > 0 and len(workers) == 2:
                workers.pop().kill()

        assert numbers(run_study(study, scheduler=address, progress=kill_one)) == plain
        assert len(workers) == 1
        monkeypatch.setattr(cluster, "__version__", "99")
        with pytest.raises(IsoseistError, match="different versions"):
            run_study(study, scheduler=address)


def test_no_scheduler_no_worker_and_a_lost_scheduler_are_told(study, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_S", 0.3)
    monkeypatch.setattr(cluster, "WITHOUT_WORKERS_S", 0.1)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(IsoseistError, match="no Dask scheduler answers"):
            run_study(study, scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    monkeypatch.setattr(cluster, "CONNECT_S", 3)
    # Closing a cluster whose scheduler is gone waits this long.
    with dask.config.set({"distributed.comm.timeouts.connect": "3s"}), LocalCluster(n_workers=0, **LOOPBACK) as empty:
        with pytest.raises(IsoseistError, match="had no worker"):
            run_study(study, scheduler=empty.scheduler_address)

        def stop_it(stage, share):
            if stage == "Waiting for the workers":
                empty.sync(empty.scheduler.close)

        with pytest.raises(IsoseistError, match="connection to the scheduler was lost"):
            run_study(study, scheduler=empty.scheduler_address, progress=stop_it)


def test_a_stopped_run_computes_only_what_is_missing_or_damaged(study, plain, computed, tmp_path):
    def stop(stage, share):
        if len(computed) == 8:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_study(study, checkpoint=Checkpoint(tmp_path, study), progress=stop)
    cut, flipped, *_ = sorted(tmp_path.glob("block-0-*"))
    cut.write_bytes(cut.read_bytes()[:5000])
    flipped.write_bytes(flipped.read_bytes()[:5000] + bytes(100) + flipped.read_bytes()[5100:])
    computed.clear()
    assert numbers(run_study(study, checkpoint=Checkpoint(tmp_path, study, resume=True))) == plain
    assert sum(block.stop - block.start for block in computed) == len(study.sites) * 2 * (12 - 6) // 12


@pytest.mark.parametrize(
    "change",
    [
        {"poes": [0.1]},
        {"increments": lambda lon, lat: lon - 67},
        {"tree": tree_of(area()), "levels": {INTENSITY: LEVELS}},
        {"sites": Sites([66], [39], soil=Soil(500))},
    ],
)
def test_a_study_changed_in_python_is_refused(study, change, tmp_path):
    Checkpoint(tmp_path, study)
    Checkpoint(tmp_path, replace(study), resume=True)
    with pytest.raises(InputError, match="the study changed"):
        Checkpoint(tmp_path, replace(study, **change), resume=True)


def test_blocks_of_another_study_or_of_other_sites_are_computed_again(study, plain, computed, tmp_path):
    other = replace(study, increments=lambda lon, lat: lon - 65)
    others_checkpoint = Checkpoint(tmp_path, other)
    run_study(study, checkpoint=Checkpoint(tmp_path, study))
    # The other study still writes into the folder, whose record is no longer its own.
    run_study(other, checkpoint=others_checkpoint)
    assert numbers(run_study(study, checkpoint=Checkpoint(tmp_path, study, resume=True))) == plain
    first, second, *_ = sorted(tmp_path.glob("block-0-*"))
    second.write_bytes(first.read_bytes())
    computed.clear()
    assert numbers(run_study(study, checkpoint=Checkpoint(tmp_path, study, resume=True))) == plain
    assert len(computed) == 1


def test_a_full_disk_does_not_stop_the_run(study, plain, tmp_path, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(np, "savez", full)
    result = run_study(study, checkpoint=Checkpoint(tmp_path, study))
    assert (numbers(result), [path.name for path in tmp_path.iterdir()]) == (plain, ["run.json"])
    assert "blocks_not_kept" in codes(result.warnings)


DYING = """
import os, sys
from isoseist.cli import main
from isoseist.hazard.integral import engine
from {} as owner
engine._MAX_SITES_IN_BLOCK, own = 1, owner.{name}
owner.{name} = lambda *given: (own(*given), os._exit(9))
main()
"""


@pytest.mark.parametrize(
    ("owner", "name", "left"),
    [("isoseist.hazard import Checkpoint", "keep", 2), ("isoseist.hazard.report import folder", "write_tables", 0)],
    ids=["computing", "writing"],
)
def test_a_killed_command_resumes_and_refuses_changed_inputs(owner, name, left, computed, tmp_path):
    job, out = write_job(tmp_path, sites="67 40, 67.2 40, 67.4 40"), tmp_path / "итоги 1"
    out.mkdir()
    command = ["hazard", "run", str(job), "--no-report", "--out"]
    dying = [sys.executable, "-c", DYING.format(owner, name=name), *command, out]
    assert subprocess.run(dying, env=os.environ | {"PYTHONHASHSEED": "1"}).returncode == 9
    assert not (out / "curves.csv").exists()

    def run(*flags):
        return CliRunner().invoke(app, [*command, *map(str, flags)], catch_exceptions=False)

    sources = (path := tmp_path / "sources.xml").read_bytes()
    path.write_bytes(sources.replace(b'aValue="4"', b'aValue="5"'))
    with pytest.raises(InputError, match=r"sources\.xml changed"):
        run(out, "--resume")
    path.write_bytes(sources)
    assert "Resuming" in run(out, "--resume").stderr
    assert sum(block.stop - block.start for block in computed) == left
    run(out, "--resume")
    run(tmp_path / "plain")
    assert (out / "curves.csv").read_bytes() == (tmp_path / "plain" / "curves.csv").read_bytes()
    assert not list(tmp_path.glob("*.unfinished"))
