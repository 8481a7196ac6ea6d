"""Opening a page in headless Chromium, to see what it logs and what it asks for."""

import json
import subprocess


def opened(chromium, page, folder):
    """The page's DOM, its console messages, and the addresses that it requested."""
    log = folder / "network.json"
    options = [
        "--headless",
        "--no-sandbox",  # containers lack what the sandbox needs
        "--disable-gpu",
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        "--enable-logging=stderr",
        f"--user-data-dir={folder / 'profile'}",
        f"--log-net-log={log}",
    ]
    run = subprocess.run(
        [chromium, *options, "--dump-dom", page.as_uri()],
        capture_output=True,
        encoding="utf-8",
        timeout=300,
        check=True,
    )
    events = [event.get("params", {}) for event in json.loads(log.read_text(encoding="utf-8"))["events"]]
    # Chromium's own requests, for updates and the like, come from no page and so have no key of a file.
    requests = [event["url"] for event in events if "file://" in event.get("network_isolation_key", "")]
    return run.stdout, [line for line in run.stderr.splitlines() if ":CONSOLE" in line], requests
