"""Read files as a load does, and write their triples out instead of storing them."""

from collections.abc import Iterable
from contextlib import closing
from pathlib import Path

from wemi import ntriples
from wemi.actions.loading import write_rejects
from wemi.formats.files.faults import printable
from wemi.formats.names import QUAD_FORMATS, rdf_format
from wemi.formats.output import Sink, write_texts
from wemi.formats.reading.reader import Reader, ReadOptions
from wemi.progress import Progress
from wemi.reports.load_report import left_out, reading_notes
from wemi.workers import Workers


def convert(
    paths: Iterable[str | Path],
    options: ReadOptions,
    rejects: str | Path | None,
    format: str | None,
    sink: Sink,
    jobs: int,
    progress: Progress,
) -> list[str]:
    """Returns what a load would say of the reading."""
    format = rdf_format(format or "turtle")
    with closing(Reader(options, None, progress)) as reader:
        reader.read_paths(paths, Workers(jobs))
        rejects_file = write_rejects(reader.rejects, rejects)
        texts = (
            ntriples.in_graph(text, part.graph if part.shared and format in QUAD_FORMATS else None)
            for part in reader.parts
            for text in part.statements.texts()
        )
        write_texts(texts, format, sink)
    lines = [
        *reading_notes(reader),
        *left_out(reader.passed_over, len(reader.rejects), rejects_file),
    ]
    return list(map(printable, lines))
