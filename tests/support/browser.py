"""Pages in headless Chromium."""

import html
import json
import os
import re
import shutil
import subprocess
import tempfile

import pytest

_FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
_OFFLINE = "--host-resolver-rules=MAP * ~NOTFOUND"
"""Despite those flags, Chromium would make requests of its own."""


def chromium(page, *flags):
    """Its standard output. Where there is no Chromium the test is skipped, but not in CI."""
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the PATH")
    as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        command = [
            program,
            *_FLAGS.split(),
            _OFFLINE,
            *as_root,
            f"--user-data-dir={profile}",
            *flags,
        ]
        done = subprocess.run([*command, page.as_uri()], capture_output=True, timeout=180)
    assert done.returncode == 0, done.stderr
    return done.stdout.decode()


def evaluate(page, expression):
    """The value of a JavaScript expression, once the page has loaded.

    The page's content security policy is taken out, so that it cannot hide an injected script.
    """
    probe = (
        "<script>addEventListener('load', () => document.documentElement.setAttribute("
        f"'data-probe', JSON.stringify({expression})))</script>"
    )
    text = re.sub(r'<meta http-equiv="Content-Security-Policy"[^>]*>', "", page.read_text("utf-8"))
    copy = page.with_suffix(".probe.html")
    copy.write_text(text + probe, "utf-8")
    dom = chromium(copy, "--dump-dom", "--window-size=900,900")
    return json.loads(html.unescape(re.search(r'data-probe="([^"]*)"', dom)[1]))
