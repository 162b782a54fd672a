"""Files that appear whole or not at all."""

import glob
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from sccanet.errors import SccanetError
from sccanet.project import FORMAT_VERSION


@contextmanager
def writing(target: Path | str) -> Iterator[IO[bytes]]:
    """A binary file that takes the target's name once it is complete and on the disk."""
    path = Path(target)
    unfinished = path.with_name(f".{path.name}.{os.getpid()}.unfinished")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        for left_by_a_kill in path.parent.glob(f".{glob.escape(path.name)}.*.unfinished"):
            left_by_a_kill.unlink(missing_ok=True)
        try:
            with unfinished.open("wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            unfinished.replace(path)
        finally:
            unfinished.unlink(missing_ok=True)
    except OSError as error:
        raise SccanetError(
            f"{path}: cannot be written ({error.strerror or error}). Free some space or choose "
            "another folder, then run the same command again."
        ) from None


def write_text(path: Path | str, text: str) -> None:
    with writing(path) as file:
        file.write(text.encode())


def write_json(path: Path | str, content: dict[str, Any]) -> None:
    stamped = {"format_version": FORMAT_VERSION} | content
    write_text(path, json.dumps(stamped, indent=1, ensure_ascii=False) + "\n")


def damaged(path: Path | str, cause: object) -> SccanetError:
    return SccanetError(
        f"{path}: the file is damaged or incomplete ({cause}). Delete it and run the same command "
        "again, which makes it anew."
    )


def check_version(path: Path | str, version: int) -> None:
    if version > FORMAT_VERSION:
        raise SccanetError(
            f"{path}: it has format version {version}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade sccanet."
        )


def read_json(path: Path | str) -> dict[str, Any]:
    try:
        content = json.loads(Path(path).read_bytes())
        version = content["format_version"]
    except (ValueError, KeyError) as error:
        raise damaged(path, error) from None
    check_version(path, version)
    return content
