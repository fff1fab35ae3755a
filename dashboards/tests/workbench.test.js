import assert from "node:assert/strict";
import { test } from "node:test";
import { Tape } from "../pzsdiag_dashboards/static/workbench/replay/tape.js";
import { valueTicks } from "../pzsdiag_dashboards/static/workbench/trends/axes.js";
import { likesOf } from "../pzsdiag_dashboards/static/workbench/trends/like.js";
import {
  asRecorderNames,
  matchesOf,
  originOf,
} from "../pzsdiag_dashboards/static/workbench/upload/choices.js";

const ends = (ticks) => [ticks[0], ticks.at(-1)];

test("a chart's scale covers the figures, and the limit with room beyond it", () => {
  assert.deepEqual(ends(valueTicks({ limit: 10, bound: "max" }, [7, 7.5], [7.8])), [6.5, 11]);
  assert.deepEqual(ends(valueTicks({ limit: 0, bound: "min" }, [5, 8], [])), [-2, 10]);
});

test("a violation is on the scale, unless it would flatten the rest", () => {
  assert.deepEqual(ends(valueTicks({ limit: 0, bound: "min" }, [5, 8], [-34])), [-40, 20]);
  assert.deepEqual(ends(valueTicks({ limit: 10, bound: "max" }, [7, 7.5], [175])), [5, 40]);
});

test("a distant limit does not flatten the figures", () => {
  assert.deepEqual(ends(valueTicks({ limit: 1200, bound: "max" }, [40, 60], [])), [35, 65]);
});

test("a crossing's like has its type and barriers, and is the nearest on its line", () => {
  const crossing = (id, line, km, type = "PZS 3ZBI", barriers = ["A", "B"]) => ({
    id,
    line,
    km,
    type,
    barriers,
  });
  const own = crossing("own", "X", 10);
  const all = [
    crossing("elsewhere", "Y", 10),
    crossing("far", "X", 30),
    own,
    crossing("four booms", "X", 11, "PZS 3ZBI", ["A", "B", "C", "D"]),
    crossing("other type", "X", 11, "PZS 3ZNI"),
    crossing("near", "X", 7),
  ];
  assert.deepEqual(
    likesOf(own, all).map(({ id }) => id),
    ["near", "far", "elsewhere"],
  );
});

test("matches outlive a new analysis, and a name in two files is offered once", () => {
  const matches = { J1: { point: "A.occupied", invert: true }, X: { point: null, ignore: true } };
  const file = (rows) => ({ unknown_names: [{ name: "VYS", rows, suggestion: null }] });
  const rows = matchesOf({ choices: { matches }, outcome: { files: [file(2), file(3)] } });

  assert.deepEqual(
    rows.map((row) => [row.name, row.rows]),
    [
      ["J1", null],
      ["X", null],
      ["VYS", 5],
    ],
  );
  assert.deepEqual(asRecorderNames(rows), {
    J1: { point: "A.occupied", invert: true, bit: null, scale: 1 },
    X: { ignore: true },
  });
});

test("the bits of a packed word are a row each, and go back as a list", () => {
  const matches = { W: [0, 3].map((bit) => ({ point: `J${bit}.occupied`, invert: false, bit, scale: 1 })) };
  const rows = matchesOf({ choices: { matches }, outcome: null });
  assert.deepEqual([rows.length, asRecorderNames(rows)], [2, matches]);
});

test("a member of an archive belongs to the archive", () => {
  const uploaded = ["a.zip", "a.zip.csv"];
  assert.deepEqual(
    ["a.zip/1.csv", "a.zip.csv"].map((name) => originOf(name, uploaded)),
    uploaded,
  );
});

test("a tape knows nothing of a point before its first event, also after a rewind", () => {
  const event = (at, value) => ({ point: "A.occupied", value, time: new Date(at).toISOString() });
  const recording = {
    initial: [],
    events: [event(1000, 1), event(3000, 0)],
    start: 0,
    end: 5000,
    isCut: false,
  };
  const tape = new Tape(recording, { owners: new Set(["A"]), roles: new Set(["occupied"]) });
  const stepped = [1, 1, -1, -1].map((direction) => {
    tape.step(direction);
    return [tape.now, tape.picture().point("A.occupied").value];
  });
  assert.deepEqual(stepped, [
    [1000, 1],
    [3000, 0],
    [1000, 1],
    [0, null],
  ]);
});
