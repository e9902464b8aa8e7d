"""The specs as they were, for `--against`: in another folder, or read straight from git's objects."""

import os
import posixpath
import subprocess
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from filterbook import limits
from filterbook.errors import BadValueError, FilterbookError, Problem, quoted
from filterbook.spec.folder import DiskFolder, Folder, is_spec

if TYPE_CHECKING:
    from filterbook.records.changes import Changes

_LINK = "120000"


def _git(folder: Path, *arguments: str) -> bytes | None:
    try:
        done = subprocess.run(
            ["git", "-C", str(folder), *arguments], capture_output=True, stdin=subprocess.DEVNULL, check=False
        )
    except FileNotFoundError:
        raise FilterbookError([Problem("--against needs git for a revision", "install it, or name a folder")]) from None
    return None if done.returncode else done.stdout


class GitFolder(Folder):
    """It may read what the folder on disk may."""

    def __init__(self, now: DiskFolder, revision: str) -> None:
        self.now, self.revision = now, revision
        if (top := _git(now.path, "rev-parse", "--show-toplevel")) is None:
            message = f"--against {quoted(revision)} is no folder of specs, and git finds no repository for {now.path}"
            raise FilterbookError(
                [Problem(message, "name a folder, or run this in a checkout that `git status` accepts")]
            )
        self.top = Path(os.path.realpath(os.fsdecode(top.rstrip(b"\n"))))
        self.prefix = Path(os.path.realpath(now.path)).relative_to(self.top).as_posix()
        commit = _git(self.top, "rev-parse", "--verify", "--quiet", "--end-of-options", f"{revision}^{{commit}}")
        if commit is None or (tree := _git(self.top, "ls-tree", "-r", "-z", "-l", commit.decode().strip())) is None:
            raise FilterbookError([self._unknown()])
        rows = (os.fsdecode(row).partition("\t") for row in tree.split(b"\0") if row)
        self.blobs = {path: about.split() for about, _, path in rows if about.split()[1] == "blob"}

    def _unknown(self) -> Problem:
        message = f"--against {quoted(self.revision)} is neither a folder of specs nor a revision"
        if _git(self.top, "rev-parse", "--is-shallow-repository") != b"true\n":
            return Problem(message, "check its name, or `git fetch` it")
        branch = self.revision.removeprefix("origin/")
        target = branch if branch == self.revision else f"refs/remotes/{self.revision}"
        fetch = f"--depth=1 origin {branch}:{target}"
        if branch == "HEAD" or any(sign in branch for sign in "~^@") or not branch.strip("0123456789abcdef"):
            fetch = "--unshallow"
        remedy = f"run `git fetch {fetch}`, or check out with `fetch-depth: 0` (GitHub) or `GIT_DEPTH: 0` (GitLab)"
        return Problem(f"{message} in this shallow clone", remedy)

    def specs(self) -> list[str]:
        start = "" if self.prefix == "." else f"{self.prefix}/"
        inside = [path.removeprefix(start) for path in self.blobs if path.startswith(start)]
        # Specs in a folder that is a link are not in the tree under their own names.
        linked = [spec for spec in self.now.specs() if spec not in inside and self._resolved(spec) in self.blobs]
        return sorted(path for path in inside + linked if (path == self.now.only if self.now.only else is_spec(path)))

    def _blob(self, path: str) -> bytes:
        return _git(self.top, "cat-file", "blob", self.blobs[path][2]) or b""

    def _resolved(self, path: str) -> str:
        parts = posixpath.normpath(posixpath.join(self.prefix, path)).split("/")
        for _ in range(16):
            starts = ("/".join(parts[: n + 1]) for n in range(len(parts)))
            if not (link := next((start for start in starts if self.blobs.get(start, [""])[0] == _LINK), "")):
                break
            target = posixpath.join(
                posixpath.dirname(link), os.fsdecode(self._blob(link)), *parts[link.count("/") + 1 :]
            )
            parts = posixpath.normpath(target).split("/")
        return "/".join(parts)

    def read(self, path: str, limit: int = limits.FILE_BYTES) -> bytes:
        if (name := self._resolved(path)) not in self.blobs or not self.now.allows(self.top / name):
            raise BadValueError(f"{quoted(path)} is not in {self.revision}", "commit it")
        limits.check(int(self.blobs[name][3]), limit, f"bytes in {quoted(path)}", remedy="use a smaller file")
        return self._blob(name)

    def label(self, path: str) -> str:
        return f"{self.revision}:{posixpath.join(self.prefix, path)}"


def earlier(now: DiskFolder, reference: str) -> Folder:
    """A folder with specs in it goes before a revision of the same name."""
    if os.path.exists(reference) and (other := DiskFolder(reference, now.roots)).specs():
        if now.only and now.only in other.specs():
            other.only = now.only
        return other
    return GitFolder(now, reference)


def changes(old: Folder, new: DiskFolder, inputs: Mapping[str, Mapping[str, str]]) -> "list[Changes]":
    """`inputs` has each present spec, with the digests of the files that it reads."""
    from filterbook.publish.plan import page_folder
    from filterbook.review.changes import compare
    from filterbook.spec.page import read

    before, after = ({page_folder(spec): spec for spec in specs} for specs in (old.specs(), inputs))
    if new.only:
        before = dict(zip(after, before.values(), strict=True)) if len(before) == 1 else {}
    found = []
    for page in sorted(before.keys() | after.keys()):
        was, now = before.get(page), after.get(page)
        same = was and now and old.digest_of(was) == new.digest_of(now)
        if not (same and all(old.digest_of(path) == known for path, known in inputs[str(now)].items())):
            found.append(compare(str(now or was), read(old, was) if was else None, read(new, now) if now else None))
    return [each for each in found if each]
