"""The folder and the page of a flood study."""

from functools import partial
from os import PathLike
from pathlib import Path

from isoseist.flood import Flood, Outcome
from isoseist.flood.report.tables import write_tables
from isoseist.render.document import Block, Content, Document, Listing, Marked, Section, number
from isoseist.render.language import Words


def write_flood(
    flood: Flood, folder: str | PathLike[str], *, language: str = "en", report: bool = True, overwrite: bool = False
) -> None:
    """Write a flood's rasters, layers, tables, summary.json and report.

    Parameters
    ----------
    flood : Flood
        The result of `run_flood`.
    folder : str or path-like
        The folder for the results.
    language : str
        The code of the report's language, such as "ru".
    report : bool
        Whether to write the report and its figures.
    overwrite : bool
        Whether to replace the files of an earlier run in that folder.
    """
    Content(
        kind="flood",
        notes=flood.notes,
        tables=partial(write_tables, flood),
        document=partial(_document, flood),
        settings=flood.study.settings,
        inputs=flood.study.inputs,
        translations={language: {outcome.key: _name(outcome, Words(language)) for outcome in flood.outcomes}},
    ).write(folder, language, report, overwrite)


def _name(outcome: Outcome, words: Words) -> str:
    kind, _, count = outcome.key.partition("-")
    return outcome.failure.name or f"{words(f'flood_kind_{kind}')} {count}".strip()


def _document(flood: Flood, folder: Path, words: Words) -> Document:
    from isoseist.flood.report.figures import draw_hydrographs, draw_sections
    from isoseist.flood.report.maps import FloodMaps

    study, reservoir, maps = flood.study, flood.study.reservoir, FloodMaps(flood, folder, words)
    names = [_name(outcome, words) for outcome in flood.outcomes]
    sections = [Section(words("flood_failures"), [_overview(flood, words)])]
    for outcome, name in zip(flood.outcomes, names, strict=True):
        figures = [maps.draw(outcome, quantity, name) for quantity in ("depth_m", "arrival_min", "speed_m_s")]
        figures.append(draw_hydrographs(outcome, folder / f"{outcome.key}_hydrographs.png", words))
        blocks: list[Block] = [_breach(outcome, words), *_places(outcome, words), maps.film(outcome, name), figures]
        if outcome.sections:
            blocks.append(_sections(outcome, words))
        sections.append(Section(name, blocks))
    if flood.outcomes[0].sections:
        figure = draw_sections(flood, names, folder / "sections.png", words)
        sections.append(Section(words("flood_sections"), [words("flood_sections_hint"), figure]))
    sections.append(Section(words("flood_balance"), [_balance(flood, words)]))
    lead = words(
        "flood_lead",
        volume=f"{reservoir.volume_m3 / 1e6:.4g}",
        level=number(reservoir.level_m, ".1f"),
        height=f"{reservoir.height_m:.1f}",
        area=f"{reservoir.area_m2 / 1e6:.3g}",
    )
    return Document(words.name(study.title) or words("flood_title"), lead, sections, words.name(study.remark))


def _header(words: Words, keys: str) -> list[str]:
    return [words(f"flood_{key}") for key in keys.split()]


def _amount(value: float) -> str:
    """Round to three significant figures, which is more than a flood is known to."""
    return number(float(f"{value:.3g}"), ",.10g").replace(",", "\u202f")


def _overview(flood: Flood, words: Words) -> Listing:
    rows = []
    for outcome in flood.outcomes:
        reached = [result for result in outcome.places if result.status == "reached"]
        duration = _amount(outcome.times_s[-1] / 60)
        rows.append(
            [
                _name(outcome, words),
                _amount(outcome.discharges_m3_s.max()),
                _amount(outcome.area_km2),
                str(len(reached)) if outcome.places else "—",
                _amount(reached[0].arrival_min) if reached else "—",
                duration if outcome.is_settled else Marked(duration),
            ]
        )
    return Listing(_header(words, "failure peak_at_dam area places_reached first_arrival followed"), rows)


def _breach(outcome: Outcome, words: Words) -> str:
    breach = outcome.breach
    if breach is None:
        return words("flood_whole_dam")
    shape = {"width": _amount(breach.width_m), "bottom": number(breach.bottom_m, ".1f"), "slope": breach.side_slope}
    opening = words("flood_grows", minutes=_amount(breach.growth_s / 60)) if breach.growth_s else words("flood_at_once")
    return f"{words('flood_breach', position=_amount(breach.position_m), **shape)} {opening}"


def _places(outcome: Outcome, words: Words) -> list[Block]:
    from isoseist.flood.report.maps import place_name

    if not outcome.places:
        return [words("flood_no_places")]
    rows = []
    for result in outcome.places:
        place, status = result.place, words(f"flood_status_{result.status}")
        cells = [status, "—", "—", "—", "—"]
        if result.status == "reached":
            values = (result.arrival_min, result.depth_m, result.speed_m_s, 100 * result.share)
            cells = [Marked(status), *map(_amount, values)]
        rows.append([place_name(place, words), number(place.people, ".0f"), *cells, number(result.distance_m, ".0f")])
    header = _header(words, "place people status arrival_min depth_m speed_m_s share distance")
    return [Listing(header, rows, "places.csv")]


def _sections(outcome: Outcome, words: Words) -> Listing:
    rows = [
        [
            f"{section.distance_km:g}",
            *(
                number(height_m, ".1f")
                for height_m in (section.bed_m, section.left_bank_m, section.right_bank_m, section.level_m)
            ),
            *map(
                _amount,
                (
                    section.depth_m,
                    section.width_m,
                    section.area_m2,
                    section.speed_m_s,
                    section.arrival_min,
                    section.peak_m3_s,
                ),
            ),
            _amount(section.peak_min),
        ]
        for section in outcome.sections
    ]
    keys = "below_dam bed left_bank right_bank level depth width wetted speed arrival peak peak_time"
    return Listing(_header(words, keys), rows, "sections.csv")


def _balance(flood: Flood, words: Words) -> Listing:
    rows = []
    for outcome in flood.outcomes:
        balance = outcome.balance
        volumes_m3 = (balance.initial_m3, balance.in_reservoir_m3, balance.below_dam_m3, balance.left_terrain_m3)
        rows.append(
            [
                _name(outcome, words),
                *(number(volume_m3 / 1e6, ".4f") for volume_m3 in volumes_m3),
                number(balance.error, ".0e"),
            ]
        )
    return Listing(_header(words, "failure initial in_reservoir in_valley left_terrain balance_error"), rows)
