"""The public files of resources/downloads.tsv. They state no licence, so we never ship them."""

import csv
import hashlib
import http.client
import time
import urllib.error
import urllib.request
from dataclasses import dataclass
from email.utils import mktime_tz, parsedate_tz
from pathlib import Path

from sccanet.errors import SccanetError, suggestion
from sccanet.project import ROOT
from sccanet.storage.atomic import writing

TIMEOUT_SECONDS, MOST_WAIT_SECONDS, ATTEMPTS = 30, 120, 4
BUSY = (429, 503)


@dataclass(frozen=True)
class Source:
    file: str
    credit: str
    sha256: str
    url: str


def listed_source(name: str) -> Source:
    with (ROOT / "resources/downloads.tsv").open(encoding="utf-8") as lines:
        sources = {row["file"]: Source(**row) for row in csv.DictReader(lines, delimiter="\t")}
    if name not in sources:
        raise SccanetError(
            f"resources/downloads.tsv does not list {name!r}{suggestion(name, sources)}."
        )
    return sources[name]


def _asked_wait(retry_after: str, default: float) -> float:
    """Retry-After is a number of seconds, or a date."""
    if retry_after.strip().isdecimal():
        return int(retry_after)
    date = parsedate_tz(retry_after)
    return max(mktime_tz(date) - time.time(), 0) if date else default


def _download(url: str) -> bytes:
    """A busy server is asked again after the wait that it names, unless that is too long."""
    attempt, waited = 0, 0.0
    while True:
        attempt += 1
        try:
            with urllib.request.urlopen(url, timeout=TIMEOUT_SECONDS) as response:
                return response.read()
        except urllib.error.HTTPError as error:
            wait = _asked_wait(error.headers.get("Retry-After", ""), 2 ** (attempt - 1))
            error.close()
            if error.code not in BUSY or attempt == ATTEMPTS or waited + wait > MOST_WAIT_SECONDS:
                raise
        time.sleep(wait)
        waited += wait


def _content(source: Source, mirror: str | None) -> bytes:
    if mirror:
        try:
            return (Path(mirror) / source.file).read_bytes()
        except OSError as error:
            raise SccanetError(
                f"The mirror cannot supply {source.file} ({error.strerror}). Download {source.url} "
                f"and save it as {Path(mirror) / source.file}"
            ) from None
    try:
        return _download(source.url)
    except (OSError, http.client.HTTPException) as error:
        raise SccanetError(
            f"{source.file} could not be downloaded ({error}). On a machine with a network, fetch "
            f"{source.url} and save it here as mirror/{source.file}, then add "
            "--config mirror=mirror. resources/downloads.tsv lists all the files."
        ) from None


def fetch(source: Source, target: Path, mirror: str | None) -> None:
    content = _content(source, mirror)
    if (found := hashlib.sha256(content).hexdigest()) != source.sha256:
        raise SccanetError(
            f"{Path(mirror) / source.file if mirror else source.url} has the wrong checksum "
            f"({found} instead of {source.sha256}), and was not used. Fetch it again."
        )
    with writing(target) as file:
        file.write(content)
