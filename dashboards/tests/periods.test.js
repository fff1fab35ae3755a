import assert from "node:assert/strict";
import { test } from "node:test";
import { toIso, useZone } from "../pzsdiag_dashboards/static/lib/format.js";
import { PERIODS, shiftAt } from "../pzsdiag_dashboards/static/lib/periods.js";

useZone("Europe/Prague");

for (const [name, now, from, to] of [
  ["this-shift", "2026-03-02T06:00+01:00", "2026-03-02T06:00+01:00", "2026-03-02T18:00+01:00"],
  ["this-shift", "2026-03-01T05:59+01:00", "2026-02-28T18:00+01:00", "2026-03-01T06:00+01:00"],
  ["last-shift", "2026-10-25T07:00+01:00", "2026-10-24T18:00+02:00", "2026-10-25T06:00+01:00"],
  ["yesterday", "2026-03-30T00:30+02:00", "2026-03-29T00:00+01:00", "2026-03-30T00:00+02:00"],
  ["last-month", "2027-01-01T00:10+01:00", "2026-12-01T00:00+01:00", "2027-01-01T00:00+01:00"],
]) {
  test(`${name} at ${now} follows the site's wall clock`, () => {
    const period = PERIODS[name](Date.parse(now));
    assert.deepEqual([period.from, period.to].map(toIso), [from, to].map(toIso));
  });
}

test("shifts begin when the site says, and need not be equally long", () => {
  const three = ["05:30", "14:00", "22:00"];
  const at = (now, step, starts) => Object.values(shiftAt(Date.parse(now), step, starts)).map(toIso);
  const span = (...times) => times.map(toIso);
  assert.deepEqual(
    at("2026-03-02T05:29+01:00", 0, three),
    span("2026-03-01T22:00+01:00", "2026-03-02T05:30+01:00"),
  );
  assert.deepEqual(
    at("2026-03-02T14:00+01:00", -1, three),
    span("2026-03-02T05:30+01:00", "2026-03-02T14:00+01:00"),
  );
  assert.deepEqual(
    at("2026-03-02T06:00+01:00", -1, ["07:00"]),
    span("2026-02-28T07:00+01:00", "2026-03-01T07:00+01:00"),
  );
});
