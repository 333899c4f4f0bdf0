"""The folder of `survey refraction`."""

from os import PathLike
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.lines import Line2D

from isoseist.core.soil import mean_velocity
from isoseist.files.output.writers import write_columns, write_rows
from isoseist.render.basemap import save_png
from isoseist.render.document import Content, Document, Listing, Section, number
from isoseist.render.language import Words
from isoseist.render.plots import BLUE, RED, label, legend_below, panels
from isoseist.survey.refraction.run import Refraction
from isoseist.survey.report.figures import Scale, draw_points, draw_section, misfit_scale
from isoseist.survey.report.parts import covered_range, fit_text, left_out_sections, write_line, write_section

_VS30_DEPTH_M = 30.0


def write_refraction(
    result: Refraction,
    folder: str | PathLike[str],
    *,
    language: str = "en",
    report: bool = True,
    overwrite: bool = False,
) -> None:
    """Write the folder of `survey refraction`.

    Parameters
    ----------
    result : Refraction
        The result of `run_refraction`.
    folder : str or path-like
        The folder for the results.
    language : str
        The language of the report, such as "en" or "ru".
    report : bool
        Whether to write the report and its figures as well as the tables.
    overwrite : bool
        Whether to replace the files of an earlier run in the folder.
    """
    Content(
        kind="refraction",
        notes=result.notes,
        tables=lambda scratch: _tables(result, scratch),
        document=lambda scratch, words: _document(result, scratch, words),
        settings=vars(result.settings),
        inputs=result.picks.inputs,
    ).write(folder, language, report, overwrite)


def _vs30_m_s(result: Refraction) -> float | None:
    vs = result.vs_m_s
    return None if vs is None else float(mean_velocity(result.layers.thickness_m, vs, _VS30_DEPTH_M))


def _tables(result: Refraction, folder: Path) -> dict[str, object]:
    picks, section, layers, wave = result.picks, result.section, result.layers, result.settings.wave
    # Only a velocity that is known to be Vs bears that name, which is the one that site response reads.
    velocity = f"v{wave}_m_s" if wave else "velocity_m_s"
    columns = {
        "row": picks.rows,
        **dict(zip(("shot_x_m", "receiver_x_m"), picks.line.x_m[picks.stations].T, strict=True)),
        **dict(zip(("shot_z_m", "receiver_z_m"), picks.line.z_m[picks.stations].T, strict=True)),
        "time_ms": 1000 * picks.times_s,
        "error_ms": 1000 * result.errors_s,
        "layers_ms": np.where(result.in_profile, 1000 * layers.times_s(picks.offsets_m), np.nan),
    }
    if section:
        columns |= {"modelled_ms": 1000 * section.modelled, "misfit_ms": 1000 * (picks.times_s - section.modelled)}
        write_section(folder, picks.line, section, {velocity: section.values, "ray_length_m": section.coverage})
    write_columns(folder / "picks.csv", columns)
    thickness = np.append(layers.thickness_m, np.nan).round(3)
    rows = [
        {"top_m": round(top, 3), "thickness_m": layer_thickness, velocity: round(layer_velocity, 1)}
        for top, layer_thickness, layer_velocity in zip(layers.tops_m, thickness, layers.velocities_m_s, strict=True)
    ]
    write_rows(folder / "layers.csv", rows)
    if result.vs_m_s is not None:
        profile = {"thickness_m": thickness, "vs_m_s": result.vs_m_s.round(1), "density_g_cm3": result.density_g_cm3}
        write_columns(folder / "profile.csv", profile)
    return {
        "picks": len(picks.rows),
        **write_line(folder, picks.line, picks.left_out, section),
        "rms_ms": result.rms_ms,
        "range_m_s": covered_range(section) if section else None,
        "layers": rows,
        "layers_rms_ms": result.layers_rms_ms,
        "vs30_m_s": _vs30_m_s(result),
    }


def _document(result: Refraction, folder: Path, words: Words) -> Document:
    picks, section, wave = result.picks, result.section, result.settings.wave
    axis = words("survey_velocity_axis", name=f"V{wave}" if wave else "V")
    lead = words("survey_picks_lead", count=len(picks.rows), shots=len(np.unique(picks.stations[:, 0])))
    sections = []
    if section:
        low, high = covered_range(section)
        lead += " " + words("survey_velocity_lead", low=low, high=high, chi2=section.chi2, rms=result.rms_ms)
        scale = Scale.of(axis, section.values[section.is_covered], "Spectral_r", is_logarithmic=True)
        rays = Scale.of(words("survey_rays_axis"), section.coverage, "cividis")
        blocks: list[str | Path] = [
            draw_section(folder / "section.png", picks.line, section, section.values, scale, words),
            f"{words('survey_faded')} {fit_text(section, words)}",
            draw_section(folder / "coverage.png", picks.line, section, section.coverage, rays, words),
        ]
        sections.append(Section(words("survey_velocity_section"), blocks))
    summary = words("survey_layers_fit", rms=result.layers_rms_ms)
    if (vs30 := _vs30_m_s(result)) is not None:
        summary += " " + words("survey_vs30", vs30=vs30)
    profile = [_layers(result, axis, words), summary, _draw_layers(result, folder / "layers.png", axis, words)]
    sections += [
        Section(words("survey_profile"), profile),  # type: ignore[arg-type]
        Section(words("survey_times"), [_draw_times(result, folder / "times.png", words)]),
        *left_out_sections(picks.left_out, words),
    ]
    return Document(": ".join([words("survey_refraction"), *(path.name for path in picks.inputs)]), lead, sections)


def _layers(result: Refraction, axis: str, words: Words) -> Listing:
    layers = result.layers
    columns = {
        words("survey_top"): [number(value, ".1f") for value in layers.tops_m],
        words("survey_thickness"): [number(value, ".1f") for value in (*layers.thickness_m, np.nan)],
        axis: [number(value, ".0f") for value in layers.velocities_m_s],
    }
    if result.vs_m_s is not None and result.settings.vp_vs:
        columns[words("survey_assumed_vs")] = [number(value, ".0f") for value in result.vs_m_s]
    return Listing(list(columns), list(zip(*columns.values(), strict=True)), "layers.csv")


def _draw_layers(result: Refraction, path: Path, axis: str, words: Words) -> Path:
    picks, layers, section = result.picks, result.layers, result.section
    figure, (times, depths) = panels(2, 2, 3.0)
    offsets = picks.offsets_m[result.in_profile]
    along, bottom = np.linspace(0, offsets.max(), 200), max(1.4 * layers.tops_m[-1], offsets.max() / 4)
    (dots,) = times.plot(offsets, 1000 * picks.times_s[result.in_profile], ".", color="0.5", ms=2.5)
    (fitted,) = times.plot(along, 1000 * layers.times_s(along), color=RED, lw=1.2)
    shown = {words("survey_picks"): dots, words("survey_layers"): fitted}
    if section:
        x, places = section.mesh.centres_m[:, 0], picks.line.x_m[picks.stations[result.in_profile]]
        is_shown = section.is_covered & (x >= places.min()) & (x <= places.max())
        cells = section.values[is_shown], section.mesh.depths_m(picks.line)[is_shown]
        shown[words("survey_cells")] = depths.plot(*cells, ".", color=BLUE, ms=1.5, alpha=0.5)[0]
    depths.plot(np.repeat(layers.velocities_m_s, 2), np.repeat([*layers.tops_m, bottom], 2)[1:-1], color=RED, lw=1.2)
    times.set(xlim=0, ylim=0)
    depths.set(xlim=0, ylim=(bottom, 0))
    label(times, words("survey_offset_axis"), words("survey_time_axis"))
    label(depths, axis, words("survey_depth_axis"))
    legend_below(figure, list(shown.values()), list(shown))
    save_png(figure, path)
    return path


def _draw_times(result: Refraction, path: Path, words: Words) -> Path:
    picks, section = result.picks, result.section
    figure, all_axes = panels(2 if section else 1, 1, 2.7)
    shots, geophones = picks.line.x_m[picks.stations].T
    modelled = section.modelled if section else result.layers.times_s(picks.offsets_m)
    for shot_number, shot in enumerate(np.unique(shots)):
        colour = colormaps["tab10"](shot_number % 10)
        of_shot = np.flatnonzero(shots == shot)
        x, times = np.append(geophones[of_shot], shot), 1000 * np.append(modelled[of_shot], 0)
        all_axes[0].plot(np.sort(x), times[np.argsort(x)], color=colour, lw=0.6)
        all_axes[0].plot(geophones[of_shot], 1000 * picks.times_s[of_shot], ".", color=colour, ms=2.5)
    all_axes[0].set_ylim(0)
    label(all_axes[0], words("survey_geophone_axis"), words("survey_time_axis"))
    if section:
        scale = misfit_scale(words("survey_misfit_ms"), 1000 * result.errors_s)
        draw_points(all_axes[1], geophones, shots, 1000 * (picks.times_s - modelled), scale, picks.line)
        all_axes[0].set_xlim(all_axes[1].get_xlim())
        label(all_axes[1], words("survey_geophone_axis"), words("survey_shot_axis"))
    handles = [Line2D([], [], color="0.3", marker=".", ls=""), Line2D([], [], color="0.3", lw=0.6)]
    legend_below(figure, handles, [words("survey_picks"), words("survey_modelled" if section else "survey_layers")])
    save_png(figure, path)
    return path
