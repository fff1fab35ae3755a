import assert from "node:assert/strict";
import { test } from "node:test";
import { isTroubled, lookOf, rank, statusOf } from "../pzsdiag_dashboards/static/crossing/ranking.js";
import { search } from "../pzsdiag_dashboards/static/crossing/search.js";
import { barrierAspect, crossingAspect, redLights } from "../pzsdiag_dashboards/static/jop/aspects.js";

const CROSSINGS = [
  { id: "P9243", name: "TT10", line: "Čížkovice - Obrnice", km: 12.159 },
  { id: "P9244", name: "Třebívlice", line: "Čížkovice - Obrnice", km: 12.781 },
  { id: "P9245", name: "I2", line: "Čížkovice - Obrnice", km: 13.171 },
  { id: "P7112", name: "Čejč", line: "Zaječí - Hodonín", km: 18.751 },
];

for (const [typed, ...found] of [
  ["TREBIVLICE ciz", "P9244"],
  ["9245", "P9245"],
  ["13,1", "P9245", "P9244"],
  ["km 12.781", "P9244", "P9245"],
  ["km12", "P9243", "P9244"],
  ["12", "P9243", "P9244", "P7112"],
  ["19 km hodonin", "P7112"],
  ["13 - 20", "P9245", "P7112"],
  ["Zaječí - Hodonín", "P7112"],
  ["obrnice 18,7"],
]) {
  test(`the search for "${typed}"`, () => {
    assert.deepEqual(
      search(CROSSINGS, typed).map(({ id }) => id),
      found,
    );
  });
}

function picture(values, marks = {}) {
  return {
    now: 0,
    point: (id) => (id in values ? { value: values[id], time: 0 } : undefined),
    marks: (id) => ({ alarms: [], ...marks[id] }),
  };
}

test("an open fault outranks no data, and a passing train moves nothing", () => {
  const crossings = ["calm", "train", "second", "blind", "fault", "urgent"].map((id) => ({
    id,
    barriers: [],
    lamp_roles: [],
  }));
  const marks = {
    second: { alarms: [{ priority: 2 }] },
    fault: { fault: {} },
    urgent: { alarms: [{ priority: 1, open: true }] },
  };
  const ranked = rank(crossings, picture({ "train.warning": 1, "blind.warning": null }, marks));
  assert.deepEqual(
    ranked.map(({ crossing }) => crossing.id),
    ["urgent", "fault", "blind", "second", "calm", "train"],
  );
});

for (const [contacts, boom, shape] of [
  [{ "all.up": 1, "all.down": 0 }, "up", "warning"],
  [{ "all.up": 0, "all.down": 0 }, "between", "warning"],
  [{ "all.up": 0, "all.down": 1 }, "down", "closed"],
  [{ "all.down": 0 }, "not-down", "warning"],
  [{ "all.down": null }, "no-data", "warning"],
  [{ "A.up": 0, "all.down": 0 }, "not-up", "warning"],
  [{ "A.up": 0, "all.down": 1 }, "down", "closed"],
  [{ "A.up": 1, "all.down": 1 }, "contradiction", "warning"],
  [{ "A.down": 1 }, "down", "warning"],
]) {
  test(`with the contacts ${JSON.stringify(contacts)}, boom A of two is ${boom}`, () => {
    const points = Object.entries(contacts).map(([role, value]) => [`P.barrier.${role}`, value]);
    const seen = picture({ "P.warning": 1, ...Object.fromEntries(points) });
    assert.equal(barrierAspect(seen, "P", "A"), boom);
    assert.equal(crossingAspect(seen, { id: "P", barriers: ["A", "B"], lamp_roles: [] }).shape, shape);
  });
}

test("nothing hides that a crossing will not warn", () => {
  const crossing = { id: "P", barriers: [], lamp_roles: [] };
  for (const role of ["switched_out", "emergency_open", "traffic_pause"]) {
    for (const beside of [{ "P.warning": 0 }, { "P.warning": null }, { "P.warning": 0, "P.failure": 1 }]) {
      const seen = picture({ ...beside, [`P.${role}`]: 1 });
      assert.equal(crossingAspect(seen, crossing).disabled, role);
      assert.ok(isTroubled(statusOf(crossing, seen)));
    }
  }
});

for (const [warning, proof, lit] of [
  [1, undefined, "on"],
  [1, 1, "on"],
  [1, 0, "off"],
  [1, null, "no-data"],
  [0, 1, "off"],
]) {
  test(`with the warning ${warning} and its proof ${proof}, the red lights are ${lit}`, () => {
    const seen = picture({ "P.warning": warning, ...(proof !== undefined && { "P.lights": proof }) });
    const crossing = { id: "P", barriers: [], lamp_roles: [] };
    assert.equal(redLights(seen, crossing), lit);
    const darkAt = (now) => crossingAspect({ ...seen, now }, crossing).dark;
    assert.deepEqual([darkAt(500), darkAt(3000)], [false, proof === 0]);
  });
}

for (const [points, lit] of [
  [{ "P.lamp.A.ok": 0, "P.lamp.B.ok": 0 }, "off"],
  [{ "P.lamp.A.ok": 0, "P.lamp.B.ok": 0, "P.lights": 1 }, "off"],
  [{ "P.lamp.A.ok": 1, "P.lamp.B.ok": 1, "P.lights": 0 }, "off"],
  [{ "P.lamp.A.ok": 0, "P.lamp.B.ok": 1 }, "on"],
  [{ "P.lamp.A.ok": null, "P.lamp.B.ok": 1 }, "on"],
  [{ "P.lamp.A.ok": 0, "P.lamp.B.ok": null }, "no-data"],
  [{ "P.lamp.A.ok": 0 }, "on"],
  [{}, "on"],
]) {
  test(`in a warning with two light heads and ${JSON.stringify(points)}, the red lights are ${lit}`, () => {
    const seen = picture({ "P.warning": 1, ...points });
    const crossing = { id: "P", barriers: [], lamp_roles: ["lamp.A.ok", "lamp.B.ok"] };
    assert.equal(redLights(seen, crossing), lit);
    const darkAt = (now) => crossingAspect({ ...seen, now }, crossing).dark;
    assert.deepEqual([darkAt(500), darkAt(3000)], [false, lit === "off"]);
  });
}

test("an ended alarm hides nothing that stands, and a passing train has no colour of trouble", () => {
  const ended = { priority: 1, lasting: true, active: false };
  const looks = [
    { alarms: [ended, { priority: 2 }] },
    { alarms: [ended], shape: "no-data" },
    { alarms: [ended], fault: {} },
    { alarms: [ended] },
    { alarms: [], cause: "failure" },
    { alarms: [], shape: "closed", cause: "annulment" },
  ].map(lookOf);
  assert.deepEqual(looks, ["soon", "no-data", "fault", "ended", "urgent", undefined]);
});
