"""Drives one Chromium tab through its DevTools pipe, with real mouse, touch and key events."""

import base64
import contextlib
import json
import os
import select
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

#: No name resolves, so a page that asks for something reaches nobody.
FLAGS = [
    *["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"],
    *["--disable-background-networking", "--disable-component-update", "--no-proxy-server"],
    "--host-resolver-rules=MAP * ~NOTFOUND",
    *(["--no-sandbox"] if os.geteuid() == 0 else []),
]
#: Seconds without a message, after which the browser is taken to hang.
PATIENCE = 120
Spot = tuple[float, float]


class Tab:
    def __init__(self, browser: subprocess.Popen[bytes]) -> None:
        assert browser.stdin
        assert browser.stdout
        self._to, self._from = browser.stdin, browser.stdout
        self._unread, self._sent = b"", 0
        self._session: dict[str, str] = {}
        self.events: list[dict[str, Any]] = []
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", **target, flatten=True)
        for domain in ["Page", "Runtime", "Log", "Network"]:
            self.call(f"{domain}.enable")
        self.call("Emulation.setFocusEmulationEnabled", enabled=True)

    def _next(self) -> Any:
        while b"\0" not in self._unread:
            assert select.select([self._from], [], [], PATIENCE)[0], "Chromium hangs"
            more = os.read(self._from.fileno(), 1 << 20)
            assert more, "Chromium has ended"
            self._unread += more
        text, self._unread = self._unread.split(b"\0", 1)
        self.events.append(json.loads(text))
        return self.events[-1]

    def call(self, method: str, **params: Any) -> Any:
        self._sent += 1
        message = {"id": self._sent, "method": method, "params": params, **self._session}
        self._to.write(json.dumps(message).encode() + b"\0")
        self._to.flush()
        while (answer := self._next()).get("id") != self._sent:
            pass
        assert "error" not in answer, answer
        return answer["result"]

    def open(self, page: Path, width: int = 1200, *, is_phone: bool = False) -> None:
        size = {"width": width, "height": 900, "deviceScaleFactor": 1}
        self.call("Emulation.setDeviceMetricsOverride", **size, mobile=is_phone)
        self.call("Emulation.setTouchEmulationEnabled", enabled=is_phone)
        self.events.clear()
        self.call("Page.navigate", url=page.resolve().as_uri())
        while not any(event.get("method") == "Page.loadEventFired" for event in self.events):
            self._next()

    def value(self, expression: str) -> Any:
        answer = self.call(
            "Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True
        )
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def faults(self) -> list[Any]:
        """Each error, and each request but for the page itself, since it was opened."""
        kinds = {"Runtime.exceptionThrown", "Log.entryAdded", "Network.requestWillBeSent"}
        found = [event["params"] for event in self.events if event.get("method") in kinds]
        own = (self.value("location.href"), "data:,")
        return [fault for fault in found if fault.get("request", {}).get("url") not in own]

    def middle(self, selector: str) -> Spot:
        box = self.value(f"document.querySelector({selector!r}).getBoundingClientRect().toJSON()")
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def _settle(self) -> None:
        self.value("new Promise(requestAnimationFrame)")

    def _mouse(self, kind: str, x: float, y: float, **more: Any) -> None:
        self.call("Input.dispatchMouseEvent", type=f"mouse{kind}", x=x, y=y, **more)
        self._settle()

    def hover(self, spot: Spot) -> None:
        self._mouse("Moved", *spot)

    def wheel(self, spot: Spot, down: int, *, with_control: bool = False) -> None:
        self._mouse("Wheel", *spot, deltaX=0, deltaY=down, modifiers=2 * with_control)

    def drag(self, *spots: Spot) -> None:
        """A click, if there is one spot."""
        self._mouse("Pressed", *spots[0], button="left", clickCount=1)
        for spot in spots[1:]:
            self._mouse("Moved", *spot, button="left")
        self._mouse("Released", *spots[-1], button="left", clickCount=1)

    def touch(self, *steps: list[Spot]) -> None:
        """Each step has the spot of each finger."""
        kinds = ["Start", *["Move"] * (len(steps) - 1), "End"]
        for kind, spots in zip(kinds, [*steps, []], strict=True):
            points = [{"x": x, "y": y, "id": at} for at, (x, y) in enumerate(spots)]
            self.call("Input.dispatchTouchEvent", type=f"touch{kind}", touchPoints=points)
            self._settle()

    def key(self, key: str, code: int = 0) -> None:
        for kind in ["keyDown", "keyUp"]:
            self.call("Input.dispatchKeyEvent", type=kind, key=key, windowsVirtualKeyCode=code)

    def screenshot(self, path: Path) -> None:
        path.write_bytes(base64.b64decode(self.call("Page.captureScreenshot")["data"]))


@contextlib.contextmanager
def tab() -> Iterator[Tab]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        # The pipe is descriptors 3 and 4.
        shell = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", "chromium"]
        flags = [*FLAGS, f"--user-data-dir={profile}", "--remote-debugging-pipe"]
        pipe = subprocess.PIPE
        with subprocess.Popen([*shell, *flags], stdin=pipe, stdout=pipe) as browser:
            try:
                yield Tab(browser)
            finally:
                browser.terminate()
