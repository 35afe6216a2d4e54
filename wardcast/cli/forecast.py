from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from wardcast.cli.options import Out, open_view, with_flags
from wardcast.cli.output import progress_bar, remark, write

if TYPE_CHECKING:
    from modelcore.fit import Fit
    from modelcore.forecast import Forecast


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    hubverse = "hubverse"


@with_flags()
def forecast(
    flags: dict[str, str],
    format: Annotated[
        Format | None, typer.Option(help="Default: by the ending of --out, or else a table.")
    ] = None,
    out: Out = None,
) -> None:
    """Forecast cases, deaths and hospital beds for a region or a file."""
    from wardcast import exports, fits

    with progress_bar() as progress:
        view, series = open_view(flags, progress)
        fit = fits.fit(view.request, progress, series)
    endings = {".csv": Format.csv, ".json": Format.json}
    format = format or endings.get(out.suffix.lower() if out else "", Format.table)
    write(_formatted(fit, view.forecast(fit), format), out)
    if format is not Format.table:
        remark(*exports.caveats(fit))


def _formatted(fit: "Fit", forecast: "Forecast", format: Format) -> str:
    from wardcast import exports
    from wardcast.cli.summary import summary
    from wardcast.exports.hubverse import hubverse_table

    match format:
        case Format.table:
            return summary(fit, forecast)
        case Format.csv:
            return exports.to_csv(forecast)
        case Format.json:
            return exports.to_json(fit, forecast)
        case Format.hubverse:
            return hubverse_table(forecast).to_csv(index=False, lineterminator="\n")
