"""What the reader has made of a file."""

from dataclasses import dataclass, field

from modelcore.data.reader.options import ReadOptions
from modelcore.data.series import Series
from modelcore.errors import InputError


@dataclass
class Reading:
    """Filled in step by step, so it holds all that was learnt before any `problem`."""

    options: ReadOptions
    series: Series | None = None
    problem: InputError | None = None
    # The top of the table as the file has it, header first.
    preview: list[list[str]] = field(default_factory=list)
    # What `columns` can name, what was read as what, and the figures that were not read.
    headers: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)
    regions: list[str] = field(default_factory=list)
    region: str | None = None
    # How the file was read. Unlike `cautions`, these change when it is saved another way.
    understood: list[str] = field(default_factory=list)
    # What bears on the figures. They become the notes of the series.
    cautions: list[str] = field(default_factory=list)

    def say(self, sentence: str) -> None:
        if sentence not in self.understood:
            self.understood.append(sentence)

    def caution(self, sentence: str) -> None:
        if sentence not in self.cautions:
            self.cautions.append(sentence)

    def result(self) -> Series:
        if self.series is None:
            raise self.problem or InputError("The file has not been read.")
        return self.series
