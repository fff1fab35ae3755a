/** Priority 1 sounds until it is acknowledged. */

import { link } from "../live/link.js";

const REPEAT_MS = 2000;
const NOTES_HZ = [988, 740, 988, 740];
const NOTE_S = 0.18;

const audio = new AudioContext();
let dueAt = 0;

/** A browser plays nothing on a page that nobody has yet clicked on or typed in. */
export function isSoundBlocked() {
  return audio.state !== "running";
}

export function startSound() {
  // Not at the press: the banner would vanish, and the page move, under a click half made.
  for (const type of ["click", "keyup"]) addEventListener(type, () => audio.resume(), { capture: true });
  // The timers of a tab in the background may run only once a minute; its messages are not held back.
  link.onmessage = soundIfDue;
  setInterval(soundIfDue, REPEAT_MS / 4);
}

export function testSound() {
  audio.resume().then(play);
}

function soundIfDue() {
  if (isSoundBlocked() || performance.now() < dueAt) return;
  if (![...link.alarms.values()].some(({ priority, acknowledged }) => priority === 1 && !acknowledged))
    return;
  dueAt = performance.now() + REPEAT_MS;
  play();
}

function play() {
  const start = audio.currentTime;
  const tone = new OscillatorNode(audio, { type: "square" });
  for (const [index, hertz] of NOTES_HZ.entries())
    tone.frequency.setValueAtTime(hertz, start + index * NOTE_S);
  tone.connect(new GainNode(audio, { gain: 0.12 })).connect(audio.destination);
  tone.start(start);
  tone.stop(start + NOTES_HZ.length * NOTE_S);
}
