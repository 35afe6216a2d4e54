"""Every figure of docs/accuracy.md."""

import pandas as pd


def markdown(table: pd.DataFrame) -> str:
    def cell(value: object) -> str:
        return "–" if pd.isna(value) else f"{value:.3f}" if isinstance(value, float) else str(value)

    rows = [table.columns, ["---"] * table.shape[1], *table.itertuples(index=False)]
    return "\n".join(f"| {' | '.join(map(cell, row))} |" for row in rows)
