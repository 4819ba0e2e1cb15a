"""Drives one Firefox tab through WebDriver BiDi, in the terms of the Chromium tab."""

import base64
import contextlib
import json
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from browser import PATIENCE, Spot, Tab
from websockets.sync.client import ClientConnection, connect

#: No name resolves, so a page that asks for something reaches nobody.
PREFERENCES = 'user_pref("network.dns.disabled", true);\nuser_pref("network.proxy.type", 0);\n'
KEYS = {"Control": "\ue009", "ArrowLeft": "\ue012", "ArrowUp": "\ue013", "ArrowDown": "\ue015"}
DOWN, UP = ({"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp"))


def move(spot: Spot) -> dict[str, Any]:
    return {"type": "pointerMove", "x": round(spot[0]), "y": round(spot[1])}


class FirefoxTab(Tab):
    def __init__(self, socket: ClientConnection) -> None:
        self._socket, self._sent, self.events = socket, 0, []
        self.call("session.new", capabilities={})
        self.call("session.subscribe", events=["log.entryAdded", "network.beforeRequestSent"])
        self._context = self.call("browsingContext.create", type="tab")["context"]

    def call(self, method: str, **params: Any) -> Any:
        self._sent += 1
        self._socket.send(json.dumps({"id": self._sent, "method": method, "params": params}))
        while (answer := json.loads(self._socket.recv(PATIENCE))).get("id") != self._sent:
            self.events.append(answer)
        assert "error" not in answer, answer
        return answer["result"]

    def _here(self, method: str, **params: Any) -> Any:
        return self.call(method, context=self._context, **params)

    def open(self, page: Path, width: int = 1200, *, is_phone: bool = False) -> None:
        del is_phone  # Firefox takes touches at any size.
        self._here("browsingContext.setViewport", viewport={"width": width, "height": 900})
        self.events.clear()
        self._here("browsingContext.navigate", url=page.resolve().as_uri(), wait="complete")

    def value(self, expression: str) -> Any:
        answer = self.call(
            "script.evaluate",
            expression=f"Promise.resolve({expression}).then(value => JSON.stringify([value]))",
            target={"context": self._context},
            awaitPromise=True,
        )
        assert answer["type"] == "success", answer
        return json.loads(answer["result"]["value"])[0]

    def faults(self) -> list[Any]:
        own = (self.value("location.href"), "data:,")
        found = [event["params"] for event in self.events]
        return [fault for fault in found if fault.get("request", {}).get("url") not in own]

    def _act(self, **sources: list[dict[str, Any]]) -> None:
        """Each keyword is a device: `key`, `wheel`, `mouse`, or `touch` and a number."""
        actions = [
            {"id": name, "type": name, "actions": steps}
            if name in ("key", "wheel")
            else {"id": name, "type": "pointer", "actions": steps}
            | {"parameters": {"pointerType": name[:5]}}
            for name, steps in sources.items()
        ]
        self._here("input.performActions", actions=actions)
        self._settle()

    def hover(self, spot: Spot) -> None:
        self._act(mouse=[move(spot)])

    def wheel(self, spot: Spot, down: int, *, with_control: bool = False) -> None:
        held = [KEYS["Control"]] * with_control
        self._act(key=[{"type": "keyDown", "value": key} for key in held])
        self._act(wheel=[move(spot) | {"type": "scroll", "deltaX": 0, "deltaY": down}])
        self._act(key=[{"type": "keyUp", "value": key} for key in held])

    def drag(self, *spots: Spot) -> None:
        self._act(mouse=[move(spots[0]), DOWN, *map(move, spots[1:]), UP])

    def touch(self, *steps: list[Spot]) -> None:
        fingers = enumerate(zip(*steps, strict=True))
        self._act(**{f"touch{at}": [move(f[0]), DOWN, *map(move, f[1:]), UP] for at, f in fingers})

    def key(self, key: str, code: int = 0) -> None:
        del code  # Only Chromium needs it.
        self._act(
            key=[{"type": kind, "value": KEYS.get(key, key)} for kind in ("keyDown", "keyUp")]
        )

    def screenshot(self, path: Path) -> None:
        path.write_bytes(base64.b64decode(self._here("browsingContext.captureScreenshot")["data"]))


@contextlib.contextmanager
def tab() -> Iterator[Tab]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        Path(profile, "user.js").write_text(PREFERENCES)
        command = ["firefox-esr", "--headless", "--profile", profile, "--remote-debugging-port=0"]
        quiet, pipe = subprocess.DEVNULL, subprocess.PIPE
        with subprocess.Popen(command, stdout=quiet, stderr=pipe, text=True) as browser:
            try:
                assert browser.stderr
                address = next(line for line in browser.stderr if "ws://" in line).split()[-1]
                with connect(f"{address}/session", max_size=None, proxy=None) as socket:
                    yield FirefoxTab(socket)
            finally:
                browser.terminate()
