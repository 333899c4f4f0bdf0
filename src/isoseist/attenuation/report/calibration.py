"""The folder of `attenuation zones`."""

from os import PathLike
from pathlib import Path

from isoseist.attenuation.calibration.calibrate import Calibration
from isoseist.attenuation.calibration.control import Control, Ring
from isoseist.attenuation.calibration.means import ZoneMeans
from isoseist.attenuation.calibration.suggestions import Suggestion
from isoseist.attenuation.calibration.zones import CalibrationZone
from isoseist.attenuation.report.calibration_figures import draw_controls, draw_parameters, draw_zones
from isoseist.attenuation.report.observed import observations_section
from isoseist.attenuation.report.observed_rows import write_observations
from isoseist.core.polygons import split_at_180
from isoseist.files.output.writers import write_geojson, write_rows
from isoseist.render.document import Content, Document, Listing, Marked, Section, number, span
from isoseist.render.language import Words

_MEANS = {"nu": ".2f", "c": ".2f", "azimuth_deg": ".0f", "major_over_minor": ".2f"}


def write_calibration(
    calibration: Calibration,
    folder: str | PathLike[str],
    *,
    language: str = "en",
    report: bool = True,
    overwrite: bool = False,
) -> None:
    """Write the folder of `attenuation zones`.

    Scenarios and studies take its zones.geojson. A later update starts from that file and events.csv.

    Parameters
    ----------
    calibration : Calibration
        The result of `calibrate`.
    folder : str or path-like
        The folder to write. It appears whole or not at all.
    language : str, optional
        The language of the report, such as "en" or "ru".
    report : bool, optional
        Whether to write report.html and its figures beside the tables and summary.json.
    overwrite : bool, optional
        Whether to replace an earlier run's files in a folder that is not empty.
    """
    Content(
        kind="calibration",
        notes=calibration.notes,
        tables=lambda scratch: _tables(calibration, scratch),
        document=lambda scratch, words: _document(calibration, scratch, words),
        settings=calibration.settings,
        inputs=calibration.inputs,
    ).write(folder, language, report, overwrite)


def _attributes(zone: CalibrationZone) -> dict[str, object]:
    values = {key: getattr(zone, key) for key in ("b", "nu", "c", "sigma", "azimuth_deg", "major_over_minor")}
    return {"name": zone.name, "scale": zone.scale} | {key: value and round(value, 4) for key, value in values.items()}


def _zone_row(means: ZoneMeans) -> dict[str, object]:
    row = _attributes(means.zone) | {"events": len(means.members), "azimuth_agreement": means.agreement}
    for name in _MEANS:
        mean = getattr(means, name)
        row |= {f"{name}_{key.replace('value', 'mean')}": value for key, value in mean._asdict().items()}
        row[f"{name}_before"] = getattr(means.before, name)
    return row


def _ring_row(ring: Ring) -> dict[str, object]:
    return {**vars(ring), "difference": ring.difference, "is_within_limit": ring.is_within_limit}


def _control_row(control: Control) -> dict[str, object]:
    return {
        "event": control.event,
        "zone": control.zone,
        "against": "given" if control.is_against_given else "others",
        "passes": control.passes,
        "bands": [_ring_row(band) for band in control.bands],
    }


def _suggestion_row(suggestion: Suggestion) -> dict[str, object]:
    return {key: value for key, value in vars(suggestion).items() if key != "outlines"}


def _suggested_name(suggestion: Suggestion, part: int) -> str:
    name = " + ".join(suggestion.zones)
    return f"{name} {part}" if suggestion.action == "split" else name


def _tables(calibration: Calibration, folder: Path) -> dict[str, object]:
    zones = [_zone_row(means) for means in calibration.means]
    write_rows(folder / "zones.csv", zones)
    write_rows(folder / "events.csv", [vars(event) for event in calibration.events])
    drawn = [means for means in calibration.means if not means.zone.outline.is_empty]
    if drawn:
        features = (
            (split_at_180(means.zone.outline), _attributes(means.zone) | {"events": len(means.members)})
            for means in drawn
        )
        write_geojson(folder / "zones.geojson", features)
    if calibration.suggestions:
        features = (
            (split_at_180(outline), {"name": _suggested_name(suggestion, part), "action": suggestion.action})
            for suggestion in calibration.suggestions
            for part, outline in enumerate(suggestion.outlines, start=1)
        )
        write_geojson(folder / "suggestions.geojson", features)
    for name, part in (("control.csv", "bands"), ("control_rings.csv", "rings")):
        rows = [
            {"event": control.event, "zone": control.zone} | _ring_row(ring)
            for control in calibration.controls
            for ring in getattr(control, part)
        ]
        if rows:
            write_rows(folder / name, rows)
    return {
        "zones": zones,
        "events": [vars(event) for event in calibration.events],
        "control": [_control_row(control) for control in calibration.controls],
        "suggestions": [_suggestion_row(suggestion) for suggestion in calibration.suggestions],
        "observations": write_observations(calibration.observations, folder) if calibration.observations else None,
    }


def _document(calibration: Calibration, folder: Path, words: Words) -> Document:
    figures = [*draw_zones(calibration, folder, words), *draw_parameters(calibration, folder, words)]
    sections = [Section(words("zones"), [_zones_listing(calibration, words), words("zones_hint"), *figures])]
    suggested = [_suggested(suggestion, words) for suggestion in calibration.suggestions]
    sections.append(Section(words("suggestions"), suggested or [words("no_suggestions")]))
    if calibration.controls:
        blocks = [
            words("control_hint"),
            draw_controls(calibration, folder, words),
            _control_listing(calibration, words),
        ]
        sections.append(Section(words("control"), blocks))  # type: ignore[arg-type]
    styles = {"ms": ".1f", "points": "d", "nu": ".2f", "nu_error": ".2f", "c": ".2f"} | _MEANS
    rows = [
        [event.event, words.name(event.zone), *(number(getattr(event, key), style) for key, style in styles.items())]
        for event in calibration.events
    ]
    header = [
        words("earthquake"),
        words("zone"),
        "Ms",
        words("points"),
        "ν",
        "± ν",
        "c",
        words("azimuth"),
        words("axis_ratio"),
    ]
    sections.append(Section(words("earthquakes"), [Listing(header, rows, "events.csv")]))
    if calibration.observations:
        sections.append(observations_section(calibration.observations, words))
    lead = words("calibration_lead", zones=len(calibration.means), events=len(calibration.events))
    return Document(words("calibration_title"), lead, sections)


def _zones_listing(calibration: Calibration, words: Words) -> Listing:
    def cell(means: ZoneMeans, name: str, style: str) -> str:
        now, before, mean = getattr(means.zone, name), getattr(means.before, name), getattr(means, name)
        text = number(now, style)
        if mean.events > 1 and now == mean.value:
            text += f" ({span(mean.low, mean.high, style)})"
        if before is not None and number(before, style) != number(now, style):
            text += f" ← {number(before, style)}"
        return text

    rows = [
        [
            words.name(means.zone.name),
            str(len(means.members)),
            number(means.zone.b, "g"),
            *(cell(means, name, style) for name, style in _MEANS.items()),
            number(means.zone.sigma),
        ]
        for means in calibration.means
    ]
    return Listing(
        [words("zone"), words("earthquakes"), "b", "ν", "c", words("azimuth"), words("axis_ratio"), "σ"],
        rows,
        "zones.csv",
    )


def _control_listing(calibration: Calibration, words: Words) -> Listing:
    rows = []
    for control in calibration.controls:
        names = [control.event, words.name(control.zone)]
        for band in control.bands:
            difference = number(band.difference, "+.2f")
            if not band.is_within_limit:
                difference = Marked(difference)
            intensities = [number(value, ".1f") for value in (band.observed, band.computed)]
            rows.append([*names, span(band.from_km, band.to_km, "g"), str(band.points), *intensities, difference])
            names = ["", ""]
    header = ("earthquake", "zone", "epicentral_axis", "points", "observed", "computed")
    return Listing([*map(words, header), "ΔI"], rows, "control.csv")


def _suggested(suggestion: Suggestion, words: Words) -> str:
    return words(
        f"suggest_{suggestion.action}",
        zones=", ".join(map(words.name, suggestion.zones)),
        sizes=" + ".join(str(len(group)) for group in suggestion.groups),
        intensity=number(suggestion.intensity_difference),
        turn=number(suggestion.azimuth_difference_deg, ".0f"),
        p=number(suggestion.p_value, ".3f"),
    )
