/** Analyses a recorder's logs that are dropped on the page. Nothing here reaches the journal or the alarms. */

import { href, replaceQuery } from "../../lib/address.js";
import { apiUrl, get, isAbort, request, send } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import { crossingOptions } from "../../lib/filters.js";
import { crossingTitle, site } from "../../lib/site.js";
import { button, field, heading, select } from "../../lib/widgets.js";
import { crossingIn, recordTabs } from "../chooser.js";
import { t } from "../texts/upload.js";
import { descriptionCard } from "./description.js";
import { learningCard } from "./learning.js";
import { readingForm } from "./reading.js";
import { problemsOf, resultsOf } from "./results.js";

const ASK_AGAIN_MS = 400;
const MEGABYTE = 2 ** 20;
/** In the address, a crossing that the site does not describe. No id holds a dot. */
const UNDESCRIBED = ".";

/** @param {View} view */
export async function render({ root, query, signal }) {
  /** @type {Api<"UploadLimits">} */
  const limits = await get("uploads/limits", {}, signal);
  const page = new UploadPage(root, crossingIn(query) || UNDESCRIBED, limits, signal);
  const id = query.get("id");
  if (id) await page.act(() => get(`uploads/${encodeURIComponent(id)}`, {}, signal));
}

class UploadPage {
  /** @type {Upload | null} */
  #upload = null;
  /** Each action waits for the one before it, so files that are dropped meanwhile are not lost. */
  #queue = Promise.resolve();
  #top = h("div", { class: "story" });
  #status = h("p", { class: "notice progress", role: "status", hidden: true });
  #refusal = h("p", { class: "notice bad", role: "alert", hidden: true });
  #body = h("div", { class: "story" });
  #crossing;
  #limits;
  #signal;

  /**
   * @param {HTMLElement} root
   * @param {string} crossing
   * @param {Api<"UploadLimits">} limits
   * @param {AbortSignal} signal
   */
  constructor(root, crossing, limits, signal) {
    this.#crossing = crossing;
    this.#limits = limits;
    this.#signal = signal;
    fill(root, this.#top, this.#refusal, this.#status, this.#body);
    this.#drawTop();
    // A file that misses the frame would otherwise replace the page in the browser.
    addEventListener("dragover", (event) => event.preventDefault(), { signal });
    const drop = (/** @type {DragEvent} */ event) => {
      event.preventDefault();
      this.#add([...(event.dataTransfer?.files ?? [])]);
    };
    addEventListener("drop", drop, { signal });
  }

  /** @param {() => Promise<Upload | null>} step Gives the upload as it then is; the page waits for its analysis. */
  act(step) {
    this.#queue = this.#queue.then(async () => {
      this.#refusal.hidden = true;
      this.#body.inert = true;
      try {
        this.#upload = await step();
        await this.#follow();
      } catch (error) {
        if (!isAbort(error)) this.#refuse(error);
      }
      this.#body.inert = false;
      this.#status.hidden = true;
    });
    return this.#queue;
  }

  async #follow() {
    if (this.#signal.aborted) return;
    replaceQuery({ crossing: this.#crossing, id: this.#upload?.id });
    this.#drawTop();
    while (this.#upload?.state === "working") {
      const { stage, percent } = this.#upload.progress ?? { stage: "waiting", percent: 0 };
      this.#say(t(`stage.${stage}`), percent);
      await new Promise((resolve) => setTimeout(resolve, ASK_AGAIN_MS));
      this.#upload = await get(this.#path(), {}, this.#signal);
    }
    this.#drawTop();
    fill(this.#body, ...(this.#upload ? await this.#cards(this.#upload) : []));
    this.#top.scrollIntoView({ block: "nearest" });
  }

  /** @param {Upload} upload */
  async #cards(upload) {
    const actions = {
      apply: (/** @type {object} */ changes) => this.act(() => this.#analyse(changes)),
      remove: (/** @type {string} */ name) => this.act(() => this.#remove("/files", { name })),
      removeDescription: () => this.act(() => this.#remove("/description", {})),
    };
    const { files, description, outcome, choices, crossing } = upload;
    if (!files.length) return [description && h("p", { class: "notice" }, t("description.waits", upload))];
    const isDescribed = Boolean(description || outcome?.description);
    const isRead = outcome?.files.length && !outcome.problems.length;
    const needsLearning = choices.learning || outcome?.of_another_crossing || (!crossing && isRead);
    const described = isDescribed && descriptionCard(upload, actions);
    return [
      problemsOf(upload, actions.apply),
      !isDescribed && needsLearning && learningCard(upload, actions.apply),
      await resultsOf(upload, this.#signal),
      described,
      readingForm(upload, actions),
    ];
  }

  /** @param {File[]} files */
  #add(files) {
    if (!files.length) return;
    this.act(async () => {
      const { megabytes, files: most } = this.#limits;
      if (files.reduce((sum, { size }) => sum + size, 0) > megabytes * MEGABYTE || files.length > most)
        throw new Error(t("tooMuch", { most, megabytes }));
      this.#upload ??= await send(
        "POST",
        "uploads",
        this.#crossing === UNDESCRIBED ? {} : { crossing: this.#crossing },
      );
      for (const file of files) await this.#send(file).catch((error) => this.#refuse(error));
      return this.#analyse();
    });
  }

  /** @param {File} file */
  async #send(file) {
    this.#say(t("sending", { name: file.name }));
    const headers = { "Content-Type": "application/octet-stream" };
    const options = { method: "POST", body: file, headers, signal: this.#signal };
    const path = this.#path(/\.toml(\.txt)?$/i.test(file.name) ? "/description" : "/files");
    this.#upload = await (await request(apiUrl(path, { name: file.name }), options)).json();
  }

  /**
   * @param {"/files" | "/description"} part
   * @param {{name?: string}} which
   */
  async #remove(part, which) {
    this.#upload = await (await request(apiUrl(this.#path(part), which), { method: "DELETE" })).json();
    return this.#analyse();
  }

  /** @param {object} [changes] To the choices so far. @returns {Promise<Upload | null>} */
  async #analyse(changes = {}) {
    const choices = { ...this.#upload?.choices, ...changes };
    return this.#upload?.files.length ? send("POST", this.#path("/analysis"), choices) : this.#upload;
  }

  #drawTop() {
    fill(this.#top, ...(this.#upload ? this.#topOf(this.#upload) : this.#welcome()));
  }

  #welcome() {
    const isUndescribed = this.#crossing === UNDESCRIBED;
    const options = [...crossingOptions(), [UNDESCRIBED, t("undescribed")]];
    const chooser = select({ name: "crossing" }, options, this.#crossing);
    chooser.addEventListener("change", () => (location.hash = href(["upload"], { crossing: chooser.value })));
    const { files: most, megabytes, seconds, memory_megabytes: memory, kept_hours: hours } = this.#limits;
    return [
      heading(t("nav.upload")),
      !site.empty && recordTabs("upload", { crossing: isUndescribed ? null : this.#crossing }),
      h("p", { class: "muted" }, t("about")),
      !site.empty && h("div", { class: "toolbar filters" }, field(t("crossing"), chooser)),
      isUndescribed && h("p", {}, t("about.undescribed")),
      h("label", { class: "drop large" }, this.#fileInput(), t("drop")),
      h("p", { class: "muted help" }, t("limits", { most, megabytes, seconds, memory, hours })),
    ];
  }

  /**
   * The heading has no tabs: they show the server's journal, which would be mistaken for the upload.
   * @param {Upload} upload
   */
  #topOf({ crossing, choices }) {
    const shown = crossing || choices.learning?.crossing;
    const title = shown ? `${t("nav.upload")} · ${crossingTitle(shown)}` : t("nav.upload");
    const discard = async () => {
      // One that has lapsed is gone already, which is all that was asked.
      await send("DELETE", this.#path()).catch(() => null);
      return null;
    };
    return [
      heading(
        title,
        button(t("discard"), () => this.act(discard)),
      ),
      h("label", { class: "drop" }, this.#fileInput(), t("drop.more")),
    ];
  }

  #fileInput() {
    const input = h("input", { type: "file", multiple: true });
    input.addEventListener("change", () => {
      this.#add([...(input.files ?? [])]);
      input.value = "";
    });
    return input;
  }

  /**
   * @param {string} text
   * @param {number} [percent]
   */
  #say(text, percent) {
    fill(this.#status, text, h("progress", { max: 100, value: percent || null, "aria-label": text }));
    if (!this.#status.hidden) return;
    this.#status.hidden = false;
    this.#status.scrollIntoView({ block: "center" });
  }

  /** @param {unknown} error */
  #refuse(error) {
    this.#refusal.textContent = error instanceof Error ? error.message : t("error.unreachable");
    this.#refusal.hidden = false;
    this.#refusal.scrollIntoView({ block: "center" });
  }

  #path(rest = "") {
    return `uploads/${encodeURIComponent(this.#upload?.id ?? "")}${rest}`;
  }
}
