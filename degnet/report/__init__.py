"""Pictures and reports for people."""

from pathlib import Path


def build_report(folder: Path, output: Path) -> None:
    """Write one offline HTML file to `output`, from the Parquet tables of a study in `folder`."""
    from degnet.report.page import render
    from degnet.report.tables import read_study

    page = render(read_study(Path(folder)))
    Path(output).parent.mkdir(parents=True, exist_ok=True)
    Path(output).write_text(page, encoding="utf-8")
