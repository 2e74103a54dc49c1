"""Opening a page in headless Chromium, where one is installed."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
needs_chromium = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not on PATH")
_FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--hide-scrollbars",
    "--virtual-time-budget=5000",
    "--dump-dom",
]
_WATCH = """<script>
const problems = [];
addEventListener("error", (event) => problems.push(event.message || "failed to load"), true);
addEventListener("securitypolicyviolation", (event) => problems.push(event.blockedURI));
</script>"""
_WINDOW = """<!DOCTYPE html><meta charset="utf-8">
<script>addEventListener("message", (event) => (document.documentElement.textContent = event.data));</script>
<iframe src="alone.html" style="width: WIDTHpx; height: 844px; border: 0"></iframe>"""


def in_browser(page, script, scratch, *, width=1200):
    """Load a copy of the page, alone in a folder, and run the body of a function in it.

    Gives what that returns, and the page's errors and attempts to fetch anything. The window is `width` pixels wide.
    """
    probe = f"""<script>addEventListener("load", () => {{
        const result = (() => {{ {script} }})();
        parent.postMessage(JSON.stringify([result, problems]), "*");
    }});</script>"""
    copy = scratch / "alone.html"
    text = page.read_text(encoding="utf-8").replace("<title>", _WATCH + "<title>", 1)
    copy.write_text(text.replace("</body>", probe + "</body>"), encoding="utf-8")
    # Chromium has a least width for its window, but none for a frame.
    window = scratch / "window.html"
    window.write_text(_WINDOW.replace("WIDTH", str(width)), encoding="utf-8")
    # Chromium refuses to start as root with its sandbox on.
    root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [CHROMIUM, *_FLAGS, *root, f"--user-data-dir={scratch / 'profile'}", window.as_uri()]
    dump = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=180, check=True).stdout
    return json.loads(html.unescape(re.search(r"<html[^>]*>(.*)</html>", dump, re.DOTALL)[1]))
