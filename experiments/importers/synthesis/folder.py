"""Finding a model's files, whose names often change their letter case on Windows."""

from pathlib import Path

_STARTER, _REPORT = "starter.ss", "Report.sso"


def find_starter(path: Path) -> Path | None:
    """The starter file that a path is, or that its folder holds."""
    starter = named(path, _STARTER) if path.is_dir() else path
    return starter if starter.name.lower() == _STARTER and starter.exists() else None


def find_report(path: Path) -> Path | None:
    """The report that a path is, or that its folder holds."""
    report = named(path, _REPORT) if path.is_dir() else path
    return report if report.suffix.lower() == ".sso" and report.is_file() else None


def named(folder: Path, name: str) -> Path:
    """The file of this name in any letter case, or else where it would be."""
    path = folder / name.replace("\\", "/")
    try:
        alike = (each for each in sorted(folder.iterdir()) if each.name.lower() == name.lower())
        return path if path.exists() else next(alike, path)
    except OSError:
        return folder
