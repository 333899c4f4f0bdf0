"""The folder of `attenuation rank`."""

from os import PathLike
from pathlib import Path

from isoseist.attenuation.law_file import write_laws
from isoseist.attenuation.ranking import Ranking
from isoseist.attenuation.report.curves import laws_listing
from isoseist.attenuation.report.observed import observations_section, plot_residuals
from isoseist.attenuation.report.observed_rows import write_observations
from isoseist.core.errors import abridge
from isoseist.core.notes import warning
from isoseist.files.output.writers import write_rows
from isoseist.render.basemap import save_png
from isoseist.render.document import Content, Document, Listing, Marked, Section, number
from isoseist.render.language import Words
from isoseist.render.plots import label, logarithmic, panels

_MAX_PLOTS = 12


def write_ranking(
    ranking: Ranking, folder: str | PathLike[str], *, language: str = "en", report: bool = True, overwrite: bool = False
) -> None:
    """Write the folder of `attenuation rank`, with the weights in equations.toml, which a study can name.

    Parameters
    ----------
    ranking : Ranking
        The result of `rank_laws`.
    folder : str or path-like
        The folder to write. It appears whole or not at all.
    language : str, optional
        The language of the report, such as "en" or "ru".
    report : bool, optional
        Whether to write report.html and its figures beside the tables and summary.json.
    overwrite : bool, optional
        Whether to replace an earlier run's files in a folder that is not empty.
    """
    notes = list(ranking.notes)

    def tables(scratch: Path) -> dict[str, object]:
        scores, sample = ranking.scores, ranking.sample
        rows = [vars(score) | {"law": score.law.name} for score in scores]
        rows = [{key: value for key, value in row.items() if key != "residuals"} for row in rows]
        write_rows(scratch / "ranking.csv", rows)
        if unwritten := write_laws([(score.weight, score.law) for score in scores], scratch / "equations.toml"):
            notes.append(warning("weights_not_written", names=abridge([law.name for law in unwritten])))
        residuals = {f"residual_{score.law.name}": score.residuals for score in scores}
        return {
            "scores": rows,
            "observations": write_observations(sample.observations, scratch, sample.rows, residuals),
        }

    Content(
        kind="attenuation_ranking",
        notes=notes,
        tables=tables,
        document=lambda scratch, words: _document(ranking, scratch, words),
        settings=ranking.settings,
        inputs=ranking.sample.observations.inputs,
    ).write(folder, language, report, overwrite)


def _document(ranking: Ranking, folder: Path, words: Words) -> Document:
    sample, shown = ranking.sample, ranking.scores[:_MAX_PLOTS]
    rows = [
        [
            score.law.name,
            number(score.weight, ".3f"),
            Marked("D") if score.lh_class == "D" else score.lh_class,
            *(number(value) for value in (score.llh, score.edr, score.median_lh)),
            *(number(score.mean_z, "+.2f"), number(score.std_z), number(score.bias, "+.2f"), number(score.rms_error)),
            number(100 * score.share_extrapolated, ".0f"),
        ]
        for score in ranking.scores
    ]
    header = [*map(words, ("law", "weight", "lh_class")), "LLH", "EDR"]
    header += map(words, ("median_lh", "mean_z", "std_z", "bias", "rms_error", "share_extrapolated"))
    figure, all_axes = panels(len(shown), height=2.3, shared=True)
    for axes, score in zip(all_axes, shown, strict=True):
        plot_residuals(axes, sample.hypocentral_km, score.residuals, is_logarithmic=True)
        logarithmic(axes, axes.xaxis)
        label(axes, words("hypocentral_axis"), words("residual"), score.law.name)
    save_png(figure, folder / "residuals.png")
    sections = [
        Section(words("scores"), [Listing(header, rows, "ranking.csv"), words("scores_hint")]),
        Section(words("residuals"), [words("residuals_hint"), folder / "residuals.png"]),
        Section(words("laws"), [laws_listing((score.law for score in ranking.scores), words)]),
        observations_section(sample.observations, words),
    ]
    lead = words("ranking_lead", points=len(sample.rows), events=len(set(sample.event.tolist())))
    return Document(words("ranking_title"), lead, sections)
