/** What a user does on the page, in terms of a driver's few actions. Each step waits for what it needs. */

import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";

/** In milliseconds. */
const PATIENCE = 90_000;

/** Runs in the page. The middle of the control with this label or text, if a click there would reach it. */
function placeOf(name) {
  for (const control of document.querySelectorAll("a, button, input, label, summary")) {
    const words = control.getAttribute("aria-label") ?? control.textContent;
    if (words.trim() !== name || control.disabled) continue;
    control.scrollIntoView({ block: "nearest", inline: "nearest" });
    const { x, y, width, height } = control.getBoundingClientRect();
    const middle = [Math.round(x + width / 2), Math.round(y + height / 2)];
    if (control.contains(document.elementFromPoint(...middle))) return middle;
  }
  return null;
}

/** Runs in the page. Classic WebDriver does not report errors, so the page keeps its own. */
function keepErrors() {
  window.keptErrors = [];
  addEventListener("error", ({ message }) => window.keptErrors.push(message));
  addEventListener("unhandledrejection", ({ reason }) => window.keptErrors.push(String(reason)));
  console.error = (...parts) => window.keptErrors.push(parts.join(" "));
}

export class Tab {
  constructor(driver) {
    this.driver = driver;
  }

  /** Loads the page afresh, even if only the fragment differs. */
  async open(url) {
    await this.expectNoErrors();
    await this.driver.goto("about:blank");
    await this.driver.goto(url);
    await this.driver.run(keepErrors);
  }

  async reload() {
    await this.expectNoErrors();
    await this.driver.reload();
    await this.driver.run(keepErrors);
  }

  async expectNoErrors() {
    assert.deepEqual(await this.driver.run(() => window.keptErrors?.splice(0) ?? []), []);
  }

  /** Runs `script` in the page until it gives something true, and returns that. */
  async until(script, ...values) {
    for (const began = Date.now(); Date.now() - began < PATIENCE; await sleep(100)) {
      const found = await this.driver.run(script, ...values);
      if (found) return found;
    }
    const shown = await this.driver.run(() => document.body.innerText.replace(/\s+/g, " "));
    assert.fail(`waited in vain for ${script} with ${values}. The page says:\n${shown}`);
  }

  /** Waits for an element whose text matches, and returns the text. */
  text(selector, pattern = /\S/) {
    const find = (selector, source) =>
      [...document.querySelectorAll(selector)]
        .map(({ textContent }) => textContent)
        .find((text) => new RegExp(source).test(text));
    return this.until(find, selector, pattern.source);
  }

  /** The page shows what was done to it on its next frame. */
  nextFrame() {
    return this.driver.run(
      () => new Promise((resume) => requestAnimationFrame(() => setTimeout(resume))),
    );
  }

  /** Waits for the verdict of a flight, other than the one with the `earlier` digest. */
  async verdict(earlier = "") {
    await this.nextFrame();
    return this.until((earlier) => {
      const shown = document.querySelector(".verdict[aria-busy=false][data-digest]");
      const isNew = shown && shown.dataset.digest !== earlier;
      return isNew && { ...shown.dataset, text: shown.textContent };
    }, earlier);
  }

  async click(name) {
    await this.drag(await this.until(placeOf, name));
  }

  /** With no `to`, it is a click. */
  async drag(from, to, whileDown) {
    await this.driver.move(...from);
    await this.driver.press();
    for (const share of to ? [0.3, 0.7, 1] : [])
      await this.driver.move(...from.map((at, axis) => Math.round(at + share * (to[axis] - at))));
    await whileDown?.();
    await this.driver.release();
    await this.nextFrame();
  }

  /** The place in an element that is these shares across and down it. */
  async spot(selector, across = 0.5, down = 0.5) {
    const { x, y, width, height } = await this.until(
      (selector) => document.querySelector(selector)?.getBoundingClientRect().toJSON(),
      selector,
    );
    return [Math.round(x + across * width), Math.round(y + down * height)];
  }

  /** Sets a list or a slider. A list's menu is a window of its own, which no driver's pointer reaches. */
  set(label, value) {
    const set = (label, value) => {
      const control = document.querySelector(`[aria-label="${label}"]`);
      if (!control) return false;
      control.value = value;
      for (const kind of ["input", "change"])
        control.dispatchEvent(new Event(kind, { bubbles: true }));
      return true;
    };
    return this.until(set, label, String(value));
  }

  /** No driver can drag a file in from the desktop, so this sends the event that ends such a drag. */
  drop(name, text) {
    const drop = (name, text) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([text], name));
      const event = new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true });
      document.querySelector("main").dispatchEvent(event);
    };
    return this.driver.run(drop, name, text);
  }

  /** The colours that the screen shows in an element, with the cards that lie over the scene hidden. */
  async colours(selector) {
    await this.driver.run(() => {
      const style = "main :not(canvas) { visibility: hidden } main canvas { visibility: visible }";
      document.head.insertAdjacentHTML("beforeend", `<style id="bare">${style}</style>`);
    });
    await this.nextFrame();
    const read = async (screenshot, selector) => {
      document.getElementById("bare").remove();
      const image = Object.assign(new Image(), { src: `data:image/png;base64,${screenshot}` });
      await image.decode();
      const { x, y, width, height } = document.querySelector(selector).getBoundingClientRect();
      const pen = new OffscreenCanvas(width, height).getContext("2d");
      pen.drawImage(image, -x, -y);
      return [...new Set(new Uint32Array(pen.getImageData(0, 0, width, height).data.buffer))];
    };
    return this.driver.run(read, await this.driver.screenshot(), selector);
  }
}
