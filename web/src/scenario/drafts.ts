/** Autosave. Each scenario that the user opens from a file or edits is kept in the browser's own database. */

import { createStore, entries, promisifyRequest } from "idb-keyval";
import type { Source } from "../flight/types";
import { trimmed } from "./edits";

const FORMAT = 1;
/** The key, in the tab's storage and the browser's, of the draft that was last on show. */
const LAST = "jink-draft";
/** Is in the tab's storage until the page has run on for `SETTLING` milliseconds after a change, or has closed in order. */
const UNSETTLED = "jink-unsettled";
const SETTLING = 3000;
const MOST = { slight: 10, other: 200 };
/** Between writes, in milliseconds. */
const INTERVAL = 300;

export interface Draft {
  format: number;
  id: string;
  savedAt: number;
  name: string;
  source: Source;
  /** Whether it is only one of Jink's own scenarios, with a change or two. Those are forgotten first. */
  isSlight: boolean;
}

export const freshId = (): string => `${Date.now()}-${Math.random().toString(36).slice(2)}`;

/**
 * A tab never writes over what another has stored. It stores its drafts under keys of its own, and removes the
 * one that a draft was loaded from only if nobody has changed that since.
 */
export class Drafts {
  /** The newest first. */
  all: Draft[] = [];
  /** Set when the browser refuses to store them. */
  hasFailed = false;
  /** Nothing is written while this is set. */
  isOff = false;
  /** Whether the tab froze or crashed on what was last on show. */
  hasFrozen = false;
  private readonly store = createStore("jink", "drafts");
  /** By each draft's id: when the one that was loaded had been saved, and this tab's key for it. */
  private readonly loaded = new Map<string, number>();
  private readonly keys = new Map<string, string>();
  private readonly unwritten = new Set<string>();
  private timer: number | undefined;
  private settling: number | undefined;

  /** Returns the one that was last on show, if one was. */
  async load(): Promise<Draft | undefined> {
    addEventListener("pagehide", () => this.flush());
    try {
      this.hasFrozen = sessionStorage.getItem(UNSETTLED) !== null;
      addEventListener("pagehide", () => sessionStorage.removeItem(UNSETTLED));
      const stored = await entries<string, Draft>(this.store);
      this.all = stored
        .map(([id, draft]) => ({ ...draft, id }))
        .filter(({ format }) => format === FORMAT)
        .sort((a, b) => b.savedAt - a.savedAt);
      for (const { id, savedAt } of this.all) this.loaded.set(id, savedAt);
      const last = sessionStorage.getItem(LAST) ?? localStorage.getItem(LAST);
      // Another tab may have carried it on under a new key.
      return last ? (this.all.find(({ id }) => id === last) ?? this.all[0]) : undefined;
    } catch {
      this.hasFailed = true;
      return undefined;
    }
  }

  keep(draft: Omit<Draft, "format" | "savedAt">): void {
    if (this.isOff) return;
    const others = this.all.filter(({ id }) => id !== draft.id);
    const all = [
      { ...draft, format: FORMAT, savedAt: Date.now(), source: trimmed(draft.source) },
      ...others,
    ];
    const old = [
      ...all.filter(({ isSlight }) => isSlight).slice(MOST.slight),
      ...all.filter(({ isSlight }) => !isSlight).slice(MOST.other),
    ];
    this.all = all.filter((each) => !old.includes(each));
    if (!this.keys.has(draft.id)) this.keys.set(draft.id, freshId());
    for (const { id } of [draft, ...old]) this.unwritten.add(id);
    // The first change is written at once, and those that follow closely are written together.
    if (this.timer === undefined) this.flush();
  }

  /** Notes which scenario is on show, whether or not it is a draft. */
  show(id: string): void {
    if (this.isOff) return;
    const key = this.keys.get(id) ?? (this.loaded.has(id) ? id : "");
    try {
      for (const storage of [sessionStorage, localStorage]) storage.setItem(LAST, key);
      sessionStorage.setItem(UNSETTLED, "");
      clearTimeout(this.settling);
      this.settling = window.setTimeout(() => sessionStorage.removeItem(UNSETTLED), SETTLING);
    } catch {
      this.hasFailed = true;
    }
  }

  private flush(): void {
    this.timer =
      this.unwritten.size > 0 ? window.setTimeout(() => this.flush(), INTERVAL) : undefined;
    for (const id of this.unwritten)
      this.write(id).then(
        () => (this.hasFailed = false),
        () => (this.hasFailed = true),
      );
    this.unwritten.clear();
  }

  private async write(id: string): Promise<void> {
    const [draft, key] = [this.all.find((each) => each.id === id), this.keys.get(id)];
    await this.store("readwrite", (store) => {
      if (key && draft) store.put(draft, key);
      else if (key) store.delete(key);
      const original = store.get(id) as IDBRequest<Draft | undefined>;
      original.onsuccess = () =>
        original.result && original.result.savedAt === this.loaded.get(id) && store.delete(id);
      return promisifyRequest(store.transaction);
    });
  }
}
