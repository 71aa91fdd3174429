import { messageOf } from "../flight/types";
import type { Listed } from "../watch/types";
import { Watched } from "../watch/watched";
import { EXAMPLES } from "./examples";
import type { Show } from "./player";
import type { Playground } from "./playground";

/** Between two looks at the server's list, in milliseconds. */
const POLL = 1500;
const FLIGHT_FILE = /\.(mcap|ulg|ulog|tlog)$/i;

const flightInAddress = () => new URLSearchParams(location.hash.slice(1)).get("flight");

/** What the page shows: the playground, or a real flight. */
export class Session {
  watched: Watched | null = null;
  /** The server's flights, the live ones first. */
  flights: Listed[] = [];
  /** The last flight that was dropped on the page. */
  file: File | null = null;
  private readonly noticed = new Set<string>();
  /** The flight that the page's address asks for, until the list has come. */
  private linked = flightInAddress();
  /** Counts what has been asked for, so that something slow to open does not displace what came after. */
  private requests = 0;

  constructor(readonly playground: Playground) {
    if (document.querySelector("meta[name=jink-server]")) void this.poll();
  }

  get show(): Show {
    return this.watched ?? this.playground;
  }

  /** Shows the playground if there is nothing to watch. */
  watch(watched: Watched | null): void {
    this.requests++;
    this.watched?.close();
    this.watched = watched;
    this.playground.error = null;
    const hash = watched?.id ? `#flight=${encodeURIComponent(watched.id)}` : "";
    history.replaceState(null, "", location.pathname + hash);
  }

  async openFiles(files: File[]): Promise<void> {
    const file = files.find(({ name }) => FLIGHT_FILE.test(name));
    if (!file) {
      await this.playground.openFiles(files);
      if (this.playground.error === null) this.watch(null);
      return;
    }
    await this.attempt(file.name, async (isWanted) => {
      const watched = await Watched.ofFile(file);
      if (isWanted()) {
        this.watch(watched);
        this.file = file;
      } else watched.close();
    });
  }

  /** Opens in the playground what the flight saw round the playhead. */
  async remake(): Promise<void> {
    const { watched } = this;
    if (!watched) return;
    await this.attempt("No scenario was made", async (isWanted) => {
      const source = await watched.remake();
      if (!isWanted()) return;
      this.watch(null);
      this.playground.open(source);
      this.playground.player.isPlaying = true;
    });
  }

  private async attempt(
    blame: string,
    work: (isWanted: () => boolean) => Promise<void>,
  ): Promise<void> {
    const request = ++this.requests;
    try {
      await work(() => request === this.requests);
    } catch (error) {
      this.playground.error = `${blame}: ${messageOf(error)}`;
    }
  }

  private async poll(): Promise<void> {
    addEventListener("hashchange", () => (this.linked = flightInAddress()));
    for (;;) {
      try {
        const response = await fetch("api/flights", { signal: AbortSignal.timeout(5000) });
        if (response.ok) {
          this.flights = (await response.json()) as Listed[];
          this.notice();
        }
      } catch {
        // The server is down. A flight on show says so, and the list is asked for again.
      }
      await new Promise((resume) => setTimeout(resume, POLL));
    }
  }

  /** Turns to a flight that has just come live, unless the user is at work on something else. */
  private notice(): void {
    const { watched, playground, flights, linked } = this;
    this.linked = null;
    const isIdle = watched
      ? watched.isFollowing && watched.silence > 2
      : !playground.canUndo && (playground.source ?? EXAMPLES[0]) === EXAMPLES[0];
    const fresh = flights.filter(({ id, is_live }) => is_live && !this.noticed.has(id));
    // A vehicle that starts again is listed before its last flight has fallen silent.
    for (const { id, name } of fresh)
      if (isIdle || id === watched?.id || !watched?.isFollowing || name !== watched.name)
        this.noticed.add(id);

    const next = flights.find(({ id }) => id === linked) ?? (isIdle ? fresh[0] : undefined);
    const revived = flights.find(
      ({ id, is_live }) => id === watched?.id && is_live && !watched.line,
    );
    if (next && next.id !== watched?.id) this.watch(Watched.ofServer(next));
    else if (linked && !next) playground.error = `The server has no flight ${linked}.`;
    else if (revived) this.watch(Watched.ofServer(revived));
  }
}
