"""Finding a model's files, whose names often change their letter case on Windows."""

from pathlib import Path

_STARTER, _REPORT = "starter.ss", "Report.sso"


def find_starter(path: Path) -> Path | None:
    """The starter file that a path is, or that its folder holds."""
    starter = named(path, _STARTER) if path.is_dir() else path
    return starter if starter.name.lower() == _STARTER and starter.exists() else None


def find_report(path: Path) -> Path | None:
    """The report, plain or gzipped, that a path is or that its folder holds."""
    files = [named(path, _REPORT), named(path, f"{_REPORT}.gz")] if path.is_dir() else [path]
    reports = (each for each in files if each.name.lower().endswith((".sso", ".sso.gz")))
    return next((each for each in reports if each.is_file()), None)


def named(folder: Path, name: str) -> Path:
    """The file of this name in any letter case, or else where it would be."""
    path = folder / name.replace("\\", "/")
    try:
        alike = (each for each in sorted(folder.iterdir()) if each.name.lower() == name.lower())
        return path if path.exists() else next(alike, path)
    except OSError:
        return folder
