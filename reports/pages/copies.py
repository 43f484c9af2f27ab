"""Copies of the site's downloads, for a page that is opened from disk.

There a browser shows a linked file instead of saving it, and lets no script read it. It does run
scripts, so each download has a copy in the form of one, which `report.js` loads on a click.
"""

import base64
import zlib
from collections.abc import Iterable

from irpbench.problem.formats.proof_text import XZ
from irpbench.reports.pages.templating import Files

_LARGE = 2**20


def with_copies(files: Iterable[tuple[str, str | bytes]]) -> Files:
    for path, content in files:
        yield path, content
        if not path.endswith(".html"):
            yield f"assets/copies/{path}.js", _copy(content)


def _copy(content: str | bytes) -> str:
    """A large compressed proof gets an empty copy: Chromium saves it, and Firefox asks first."""
    data = content.encode(errors="replace") if isinstance(content, str) else content
    spared = len(data) > _LARGE and data.startswith(XZ)
    packed = b"" if spared else base64.b64encode(zlib.compress(data))
    return f'document.currentScript.dataset.copy="{packed.decode()}"'
