/** Autosave. Each scenario that the user edits is kept in the browser's own database. */

import { del, entries, set } from "idb-keyval";
import type { Source } from "../flight/types";
import { trimmed } from "./edits";

const FORMAT = 1;
const PREFIX = "jink-draft-";
const MOST = 20;
/** Between writes, in milliseconds. */
const INTERVAL = 300;

export interface Draft {
  format: number;
  id: string;
  savedAt: number;
  name: string;
  source: Source;
  /** Whether the page was showing it when last heard from. */
  isOpen: boolean;
}

export class Drafts {
  /** The newest first. */
  all: Draft[] = [];
  /** Set when the browser refuses to store them. */
  hasFailed = false;
  /** Nothing is written while this is set. */
  isOff = false;
  private readonly unwritten = new Set<string>();
  private timer: number | undefined;

  async load(): Promise<void> {
    try {
      const stored = await entries<IDBValidKey, Draft>();
      const own = stored.filter(
        ([key, draft]) =>
          typeof key === "string" && key.startsWith(PREFIX) && draft.format === FORMAT,
      );
      this.all = own.map(([, draft]) => draft).sort((a, b) => b.savedAt - a.savedAt);
    } catch {
      this.hasFailed = true;
    }
  }

  keep(id: string, name: string, source: Source): void {
    if (this.isOff) return;
    const draft = {
      format: FORMAT,
      id,
      savedAt: Date.now(),
      name,
      source: trimmed(source),
      isOpen: true,
    };
    this.all = [draft, ...this.all.filter((other) => other.id !== id)];
    for (const old of this.all.splice(MOST)) this.write(old.id);
    this.write(id);
  }

  /** Notes which one is on show, if any is. */
  show(id: string): void {
    if (this.isOff) return;
    for (const draft of this.all.filter((draft) => draft.isOpen !== (draft.id === id))) {
      draft.isOpen = !draft.isOpen;
      this.write(draft.id);
    }
  }

  /** The first change is written at once, and those that follow closely are written together. */
  private write(id: string): void {
    this.unwritten.add(id);
    if (this.timer === undefined) this.flush();
  }

  private flush(): void {
    this.timer =
      this.unwritten.size > 0 ? window.setTimeout(() => this.flush(), INTERVAL) : undefined;
    for (const id of this.unwritten) {
      const draft = this.all.find((draft) => draft.id === id);
      const store = async () => (draft ? set(PREFIX + id, draft) : del(PREFIX + id));
      store().then(
        () => (this.hasFailed = false),
        () => (this.hasFailed = true),
      );
    }
    this.unwritten.clear();
  }
}
