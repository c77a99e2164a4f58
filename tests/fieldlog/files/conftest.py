import io
import textwrap
import zipfile

import pytest

from fieldlog.files import FileProblems, read_input
from fieldlog.files.importing import import_season
from fieldlog.writes import Author


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


@pytest.fixture
def load(program, tmp_path_factory):
    """Import tables given as text: `load(catch="trap,date,...")`."""

    def load(timezone="America/Anchorage", **tables):
        folder = tmp_path_factory.mktemp("season")
        for name, text in tables.items():
            (folder / f"{name}.csv").write_text(textwrap.dedent(text).lstrip(), encoding="utf-8")
        return import_season(read_input(folder), program, Author(None, "import"), timezone=timezone)

    return load


@pytest.fixture
def refusal(load):
    """The messages of an import that must fail, by (table, row, column)."""

    def refusal(**tables):
        with pytest.raises(FileProblems) as caught:
            load(**tables)
        return {
            (
                problem.file.replace("\\", "/").split("/")[-1].removesuffix(".csv"),
                problem.row,
                problem.column,
            ): problem.message
            for problem in caught.value.problems
        }

    return refusal
