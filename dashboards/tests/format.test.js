import assert from "node:assert/strict";
import { test } from "node:test";
import {
  formatDateTime,
  formatTime,
  fromLocalInput,
  toIso,
  useZone,
} from "../pzsdiag_dashboards/static/lib/format.js";
import { setLanguage } from "../pzsdiag_dashboards/static/lib/i18n.js";

test("wall times convert both ways across the change of the clocks", () => {
  useZone("Europe/Prague");
  setLanguage("cs");
  const typed = ["2026-03-29T01:59", "2026-03-29T03:00", "2026-10-25T02:30", "2026-10-25T03:00"];
  assert.deepEqual(
    typed.map((text) => toIso(fromLocalInput(text))),
    [
      "2026-03-29T00:59:00.000Z",
      "2026-03-29T01:00:00.000Z",
      "2026-10-25T00:30:00.000Z",
      "2026-10-25T02:00:00.000Z",
    ],
  );
  assert.equal(formatDateTime("2026-07-01T22:10:00.6Z", 1), "2.\u00a07.\u00a02026 00:10:00,6");
});

test("the offset tells apart the two times of the hour that October repeats", () => {
  useZone("Europe/Prague");
  const times = [
    "2026-10-24T23:59:59Z",
    "2026-10-25T00:00:00Z",
    "2026-10-25T01:59:59Z",
    "2026-10-25T02:00:00Z",
  ];
  assert.deepEqual(
    times.map((time) => formatTime(time)),
    ["01:59:59", "02:00:00 +02:00", "02:59:59 +01:00", "03:00:00"],
  );
});
