"""The format that the name of an output stands for, in both commands."""

import os

SUFFIXES = {
    ".txt": "text",
    ".json": "json",
    ".tex": "latex",
    ".m": "mathematica",
    ".wl": "mathematica",
    ".frm": "form",
    ".py": "python",
    ".c": "c",
    ".csv": "csv",
    ".jsonl": "jsonl",
    ".npy": "npy",
}


def named_format(path: str | os.PathLike[str]) -> str | None:
    return SUFFIXES.get(os.path.splitext(path)[1].lower())
