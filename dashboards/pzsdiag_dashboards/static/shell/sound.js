/** The three tones. Each is told from the others by its tune as well as its pitch. */

/** @type {Record<import("../alarms/announcer.js").Tone, {wave: OscillatorType, hertz: number[], noteS: number, gain: number}>} */
const TONES = {
  urgent: { wave: "square", hertz: [988, 740, 988, 740], noteS: 0.18, gain: 0.12 },
  blind: { wave: "sawtooth", hertz: [523, 440, 349], noteS: 0.28, gain: 0.12 },
  chime: { wave: "sine", hertz: [660, 880], noteS: 0.25, gain: 0.25 },
};

const audio = new AudioContext();

/** A browser plays nothing on a page that nobody has yet clicked on or typed in. */
export function isSoundBlocked() {
  return audio.state !== "running";
}

export function allowSoundOnFirstTouch() {
  // On release, not on press: otherwise the banner would vanish and shift the page in the middle of a click.
  for (const type of ["click", "keyup"]) addEventListener(type, () => audio.resume(), { capture: true });
}

/** Plays each tone in turn, so that a new user learns them. */
export async function testSound() {
  await audio.resume();
  for (const [index, tone] of /** @type {const} */ (["urgent", "blind", "chime"]).entries())
    play(tone, 1.4 * index);
}

/** @param {keyof TONES} name */
export function play(name, delayS = 0) {
  const { wave, hertz, noteS, gain } = TONES[name];
  const start = audio.currentTime + delayS;
  const tone = new OscillatorNode(audio, { type: wave });
  for (const [index, note] of hertz.entries()) tone.frequency.setValueAtTime(note, start + index * noteS);
  tone.connect(new GainNode(audio, { gain })).connect(audio.destination);
  tone.start(start);
  tone.stop(start + hertz.length * noteS);
}
