"""Keeps the uploads for a few hours, and has a worker process analyse them, one at a time."""

import asyncio
import logging
import secrets
import shutil
import sys
from collections.abc import AsyncIterable
from contextlib import suppress
from pathlib import Path
from typing import Literal

from pzsdiag.core.clock import Clock
from pzsdiag.core.codec import from_json, to_json
from pzsdiag.core.errors import InputError
from pzsdiag.core.refusals import ConflictError, NotFoundError, RefusalError, TryLaterError
from pzsdiag.core.text import Language, Text
from pzsdiag.core.times import HOUR, MINUTE
from pzsdiag.logs.uploads import job as names
from pzsdiag.logs.uploads.details import Details
from pzsdiag.logs.uploads.folders import UploadFolder, remove_abandoned
from pzsdiag.logs.uploads.job import Job, ReadingChoices, SiteDescription, UploadLimits, UploadOutcome
from pzsdiag.logs.uploads.progress import ProgressFile, UploadProgress
from pzsdiag.logs.uploads.store import UploadStore
from pzsdiag.reports.records import Records
from pzsdiag.site.model import Site
from pzsdiag.tables.decoding import decode_text
from pzsdiag.tables.packing import MEBIBYTE

LIMITS = UploadLimits()
MOST_UPLOADS = 8
# To make room, the upload that has lain longest is dropped, but never one that somebody is looking at.
_IN_USE = 10 * MINUTE
_SWEEP_S = 600
_SIGKILLED = -9
_WORKER = (sys.executable, "-P", "-m", "pzsdiag.logs.uploads.worker")
_log = logging.getLogger(__name__)

_GONE = Text(
    "This upload is no longer kept; drop the files again.",
    "Nahrané soubory už nejsou uchovány; vložte je znovu.",
)
_CROWDED = Text(
    "{most} uploads are in use, and the server keeps no more. Try again in a few minutes.",
    "Server už uchovává {most} rozpracovaných rozborů. Zkuste to za několik minut.",
)
_TOO_MUCH = Text(
    "An upload takes up to {files} files of {megabytes} MB in all. For more, use `pzsdiag analyze`.",
    "Nahrát lze nejvýše {files} souborů, celkem {megabytes} MB. Na větší použijte `pzsdiag analyze`.",
)
_LONG_DESCRIPTION = Text(
    "A description takes up to {kilobytes} kB.", "Popis přejezdu smí mít nejvýše {kilobytes} kB."
)
_SAME_NAME = Text("There is already a file {name}.", "Soubor {name} už je nahrán.")
_NO_FILES = Text("The upload has no file yet.", "Zatím není nahrán žádný soubor.")
_NOT_ANALYSED = Text("The upload has not been analysed.", "Nahrané soubory nejsou vyhodnoceny.")
_TOO_SLOW = Text(
    "The analysis was stopped after {seconds} s. Take a shorter log, or use `pzsdiag analyze`.",
    "Rozbor byl po {seconds} s zastaven. Použijte kratší záznam nebo příkaz `pzsdiag analyze`.",
)
_TOO_HUNGRY = Text(
    "The analysis needed more than {megabytes} MB of memory. Take a shorter log, or use `pzsdiag analyze`.",
    "Rozbor potřeboval více než {megabytes} MB paměti. Použijte kratší záznam nebo příkaz `pzsdiag analyze`.",
)
_KILLED = Text(
    "The system killed the analysis, as it does when the server's memory runs out. Take a shorter log, or use"
    " `pzsdiag analyze` on another computer.",
    "Systém rozbor násilně ukončil, jak to dělá, když serveru dojde paměť. Použijte kratší záznam nebo příkaz"
    " `pzsdiag analyze` na jiném počítači.",
)
_FAILED = Text(
    "The analysis failed; the server's log has the details.",
    "Rozbor selhal; podrobnosti jsou v logu serveru.",
)


class TooLargeError(RefusalError):
    """The files pass the limits of an upload."""


class Upload:
    def __init__(self, crossing: str, site: Site, used: int) -> None:
        self.id = secrets.token_urlsafe(16)
        self.crossing, self.site, self.used = crossing, site, used
        self.choices = ReadingChoices()
        self.description: SiteDescription | None = None
        self.outcome: UploadOutcome | None = None
        self.files: dict[str, Path] = {}
        self._folder = UploadFolder()
        self._run = self._folder.path / "run"
        self._work: asyncio.Task[None] | None = None
        self._changing = asyncio.Lock()

    @property
    def state(self) -> Literal["receiving", "working", "done"]:
        if self.outcome:
            return "done"
        return "working" if self._work else "receiving"

    async def progress(self) -> UploadProgress | None:
        return await asyncio.to_thread(ProgressFile(self._run).read) if self.state == "working" else None

    async def describe(self, description: SiteDescription | None) -> None:
        """It is only kept here. The worker reads it, within its limits."""
        async with self._changing:
            await self._forget_outcome()
            self.description = description
            self.choices = self.choices.model_copy(update={"details": Details(), "crossing": None})

    async def add_file(self, name: str, content: AsyncIterable[bytes]) -> None:
        """The name is only ever shown: it is no part of a path. A file that fails leaves nothing behind."""
        async with self._changing:
            if name in self.files:
                raise ConflictError(_SAME_NAME.format(name=repr(name)))
            room = LIMITS.megabytes * MEBIBYTE - sum(path.stat().st_size for path in self.files.values())
            if len(self.files) >= LIMITS.files:
                room = -1  # not even for an empty file
            path = self._folder.path / secrets.token_hex(8)
            try:
                await _receive(content, path, room)
            except BaseException:
                path.unlink(missing_ok=True)
                raise
            await self._forget_outcome()
            self.files[name] = path

    async def remove_file(self, name: str) -> None:
        async with self._changing:
            if name in self.files:
                await self._forget_outcome()
                self.files.pop(name).unlink()

    async def analyse(self, choices: ReadingChoices, site: Site, turn: asyncio.Lock) -> None:
        """Starts it, in place of any earlier analysis."""
        async with self._changing:
            if not self.files:
                raise ConflictError(_NO_FILES)
            await self._forget_outcome()
            self.choices, self.site = choices, site
            self._work = asyncio.create_task(self._analyse(turn))

    def records(self) -> Records:
        store = self.store()
        return Records(store, self.site, store.observed_until, is_final=True)

    def store(self) -> UploadStore:
        if self.outcome is None or self.outcome.end is None:
            raise ConflictError(_NOT_ANALYSED)
        # A timeline stops short of its end, and the last row of a log must be in it.
        return UploadStore(self._run / names.STORE_FILE, self.outcome.end + 1)

    async def report(self, language: Language) -> str:
        self.store()  # refuses an upload that is not analysed
        return await asyncio.to_thread((self._run / names.report_file(language)).read_text, encoding="utf-8")

    async def discard(self) -> None:
        await self._forget_outcome()
        await asyncio.to_thread(self._folder.remove)

    async def _forget_outcome(self) -> None:
        if work := self._work:
            work.cancel()
            await asyncio.wait([work])
        self._work = self.outcome = None
        await asyncio.to_thread(shutil.rmtree, self._run, ignore_errors=True)

    async def _analyse(self, turn: asyncio.Lock) -> None:
        files = {name: str(path) for name, path in self.files.items()}
        sources = {source.id: list(source.points) for source in self.site.source}
        job = Job(self.crossing, self.description, files, self.choices, LIMITS, self.used, sources)
        try:
            async with turn:
                outcome = await _run_worker(job, self.site, self._run)
            if outcome.description and outcome.end is not None:
                self.site = await asyncio.to_thread(_described_site, self._run)
            self.outcome = outcome
        except OSError:
            _log.exception("an upload could not be analysed")
            self.outcome = UploadOutcome(problems=[_FAILED])


class Uploads:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._uploads: dict[str, Upload] = {}
        self._turn = asyncio.Lock()
        self._sweeper = asyncio.create_task(self._sweep())

    async def create(self, crossing: str, site: Site) -> Upload:
        now, oldest = self._clock.now(), None
        if len(self._uploads) >= MOST_UPLOADS:
            oldest = min(self._uploads.values(), key=lambda upload: upload.used)
            if now - oldest.used < _IN_USE:
                raise TryLaterError(_CROWDED.format(most=MOST_UPLOADS), 60)
        upload = Upload(crossing, site, now)
        self._uploads[upload.id] = upload
        if oldest:
            await self.discard(oldest)
        return upload

    def get(self, upload_id: str) -> Upload:
        upload = self._uploads.get(upload_id)
        if upload is None or self._has_lapsed(upload):
            raise NotFoundError(_GONE)
        upload.used = self._clock.now()
        return upload

    async def analyse(self, upload: Upload, choices: ReadingChoices, site: Site) -> None:
        await upload.analyse(choices, site, self._turn)

    async def discard(self, upload: Upload) -> None:
        self._uploads.pop(upload.id, None)
        await upload.discard()

    async def close(self) -> None:
        self._sweeper.cancel()
        await asyncio.wait([self._sweeper])
        for upload in list(self._uploads.values()):
            await self.discard(upload)

    def _has_lapsed(self, upload: Upload) -> bool:
        return self._clock.now() - upload.used > LIMITS.kept_hours * HOUR

    async def _sweep(self) -> None:
        while True:
            await asyncio.to_thread(remove_abandoned)
            await asyncio.sleep(_SWEEP_S)
            for upload in list(filter(self._has_lapsed, self._uploads.values())):
                await self.discard(upload)


async def _receive(content: AsyncIterable[bytes], path: Path, room: int) -> None:
    with path.open("wb") as file:
        async for piece in content:
            room -= len(piece)
            if room < 0:
                break
            await asyncio.to_thread(file.write, piece)
    if room < 0:
        raise TooLargeError(_TOO_MUCH.format(files=LIMITS.files, megabytes=LIMITS.megabytes))


async def received_description(name: str, content: AsyncIterable[bytes]) -> SiteDescription:
    whole = b""
    async for piece in content:
        whole += piece
        if len(whole) > names.DESCRIPTION_KILOBYTES * 1024:
            raise TooLargeError(_LONG_DESCRIPTION.format(kilobytes=names.DESCRIPTION_KILOBYTES))
    try:
        return SiteDescription(name, decode_text(whole, name))
    except InputError as error:
        raise RefusalError(error.texts[0]) from None


def _described_site(folder: Path) -> Site:
    return Site.model_validate_json((folder / names.OWN_SITE_FILE).read_bytes())


def _write_job(job: Job, site: Site, folder: Path) -> None:
    """The worker gets no wiring, recipients or secrets."""
    folder.mkdir(exist_ok=True)
    ProgressFile(folder).write("reading", 0)
    recorders = site.model_dump_json(include={"recorder", "recorder_names"}, exclude_defaults=True)
    (folder / names.SITE_FILE).write_text(f"{site.railway_json}\n{recorders}", encoding="utf-8")
    (folder / names.JOB_FILE).write_text(to_json(job), encoding="utf-8")


async def _run_worker(job: Job, site: Site, folder: Path) -> UploadOutcome:
    await asyncio.to_thread(_write_job, job, site, folder)
    quiet = asyncio.subprocess.DEVNULL
    worker = await asyncio.create_subprocess_exec(
        *_WORKER, folder, stdin=quiet, stdout=quiet, stderr=asyncio.subprocess.PIPE
    )
    try:
        async with asyncio.timeout(job.limits.seconds):
            _, complaint = await worker.communicate()
    except TimeoutError:
        return UploadOutcome(problems=[_TOO_SLOW.format(seconds=job.limits.seconds)])
    finally:
        if worker.returncode is None:
            with suppress(ProcessLookupError):
                worker.kill()
            await worker.communicate()
    if worker.returncode == 0:
        text = await asyncio.to_thread((folder / names.OUTCOME_FILE).read_bytes)
        return await asyncio.to_thread(from_json, UploadOutcome, text)
    # Compiled readers abort when they get no memory, where Python raises an error.
    if worker.returncode == names.OUT_OF_MEMORY or b"memory allocation of" in complaint:
        return UploadOutcome(problems=[_TOO_HUNGRY.format(megabytes=job.limits.memory_megabytes)])
    if worker.returncode == _SIGKILLED:
        return UploadOutcome(problems=[_KILLED])
    said = complaint[-4000:].decode(errors="replace")
    _log.error("an upload's analysis ended with %s: %s", worker.returncode, said)
    return UploadOutcome(problems=[_FAILED])
