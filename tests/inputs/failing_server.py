"""Serves its working folder on loopback, with ranges, and fails as `faults.json` there says.

A fault names the `file` that it strikes and `how`: a status, "stall" or "drop". It may strike only so many
`times`, and only requests for a range that starts at or after `from_byte`.
"""

import json
import re
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

STRUCK = []


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        path = Path(self.path.partition("?")[0].rpartition("/")[2])
        asked = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
        how = self.fault(path, int(asked[1]) if asked else -1)
        if how == "stall":
            Path("stalled").touch()
            return time.sleep(60)
        if isinstance(how, int) or not path.is_file():
            return self.send_error(how or 404)
        content = path.read_bytes()
        part = content[int(asked[1]) : int(asked[2]) + 1] if asked else content
        self.send_response(206 if asked else 200)
        self.send_header("Accept-Ranges", "bytes")
        self.send_header("Content-Length", str(len(part)))
        if asked:
            self.send_header(
                "Content-Range", f"bytes {asked[1]}-{int(asked[1]) + len(part) - 1}/{len(content)}"
            )
        self.end_headers()
        if self.command == "GET":
            self.wfile.write(part[: len(part) // 2] if how == "drop" else part)

    do_HEAD = do_GET

    def fault(self, path, start):
        fault = json.loads(Path("faults.json").read_text())
        if path.name != fault.get("file") or start < fault.get("from_byte", -1):
            return None
        STRUCK.append(self.path)
        return fault["how"] if STRUCK.count(self.path) <= fault.get("times", 10**9) else None


if __name__ == "__main__":
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    print(server.server_port, flush=True)
    server.serve_forever()
