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
    """Write the rasters, layers, tables, summary.json and, with `report`, the page and its figures."""
    Content(
        kind="flood",
        notes=flood.notes,
        tables=partial(write_tables, flood),
        document=partial(_document, flood),
        settings=flood.study.settings,
        inputs=flood.study.inputs,
        translations={language: {one.key: _name(one, Words(language)) for one in flood.outcomes}},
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
        blocks = [_breach(outcome, words), *_places(outcome, words), maps.film(outcome, name), figures]
        sections.append(Section(name, [*blocks, *[_sections(outcome, words)] * bool(outcome.sections)]))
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
    """To three figures, which is more than a flood is known to."""
    return number(float(f"{value:.3g}"), ",.10g").replace(",", "\u202f")


def _overview(flood: Flood, words: Words) -> Listing:
    rows = []
    for outcome in flood.outcomes:
        reached = [one for one in outcome.places if one.status == "reached"]
        rows.append(
            [
                _name(outcome, words),
                _amount(outcome.discharges_m3_s.max()),
                _amount(outcome.area_km2),
                str(len(reached)) if outcome.places else "—",
                _amount(reached[0].arrival_min) if reached else "—",
                (str if outcome.is_settled else Marked)(_amount(outcome.times_s[-1] / 60)),
            ]
        )
    return Listing(_header(words, "failure peak_at_dam area places_reached first_arrival followed"), rows)


def _breach(outcome: Outcome, words: Words) -> str:
    if (breach := outcome.breach) is None:
        return words("flood_whole_dam")
    shape = {"width": _amount(breach.width_m), "bottom": number(breach.bottom_m, ".1f"), "slope": breach.side_slope}
    opening = words("flood_grows", minutes=_amount(breach.growth_s / 60)) if breach.growth_s else words("flood_at_once")
    return f"{words('flood_breach', position=_amount(breach.position_m), **shape)} {opening}"


def _places(outcome: Outcome, words: Words) -> list[Block]:
    from isoseist.flood.report.maps import place_name

    rows = []
    for one in outcome.places:
        is_reached, status = one.status == "reached", words(f"flood_status_{one.status}")
        flood = (one.arrival_min, one.depth_m, one.speed_m_s, 100 * one.share)
        rows.append(
            [
                place_name(one.place.name, one.place.russian_name, words),
                number(one.place.people, ".0f"),
                Marked(status) if is_reached else status,
                *(_amount(value) if is_reached else "—" for value in flood),
                number(one.distance_m, ".0f"),
            ]
        )
    header = _header(words, "place people status arrival_min depth_m speed_m_s share distance")
    return [Listing(header, rows, "places.csv")] if rows else [words("flood_no_places")]


def _sections(outcome: Outcome, words: Words) -> Listing:
    rows = [
        [
            f"{one.distance_km:g}",
            *(number(height_m, ".1f") for height_m in (one.bed_m, one.left_bank_m, one.right_bank_m, one.level_m)),
            *map(_amount, (one.depth_m, one.width_m, one.area_m2, one.speed_m_s, one.arrival_min, one.peak_m3_s)),
            _amount(one.peak_min),
        ]
        for one in outcome.sections
    ]
    keys = "below_dam bed left_bank right_bank level depth width wetted speed arrival peak peak_time"
    return Listing(_header(words, keys), rows, "sections.csv")


def _balance(flood: Flood, words: Words) -> Listing:
    rows = []
    for outcome in flood.outcomes:
        own = outcome.balance
        volumes_m3 = (own.initial_m3, own.in_reservoir_m3, own.below_dam_m3, own.left_terrain_m3)
        rows.append(
            [_name(outcome, words), *(number(one / 1e6, ".4f") for one in volumes_m3), number(own.error, ".0e")]
        )
    return Listing(_header(words, "failure initial in_reservoir in_valley left_terrain balance_error"), rows)
