import { isDataFlash } from "../../pkg/jink_wasm.js";
import type { Source } from "../flight/types";
import { messageOf } from "../flight/types";
import { BagOpening, bagsAmong } from "../watch/bag";
import type { FlightListing } from "../watch/types";
import { RealFlight } from "../watch/realFlight";
import type { Draft } from "../scenario/drafts";
import { EXAMPLES } from "../scenario/examples";
import { stir } from "./activity";
import { followAddress, inAddress } from "./address";
import { openFiles, startOf } from "./opening";
import type { Show } from "./player";
import type { Playground } from "./playground";
import type { Studio } from "./studio";

/** Between two looks at the server's list, in milliseconds. */
const POLL = 1500;
const FLIGHT_FILE = /\.(mcap|ulg|ulog|tlog)$/i;
const OPEN_LOOP = "this is what Jink would have seen and planned; the recording does not follow it";
const ULOG = /\.(ulg|ulog)$/i;

/** A `.bin` may also be a glTF file's buffer, so a DataFlash log is known by its first bytes. */
const isFlight = async (file: File) =>
  FLIGHT_FILE.test(file.name) ||
  (/\.(bin|log)$/i.test(file.name) && startOf(file).then(isDataFlash, () => false));

/** What the page shows: the playground, or a real flight. */
export class Session {
  watched: RealFlight | null = null;
  /** The server's flights, the live ones first. */
  flights: FlightListing[] = [];
  /** The last flight that was dropped on the page. */
  file: File | null = null;
  /** A bag that is being played to a pilot, before it can be shown. */
  bag: BagOpening | null = null;
  private readonly bagNotes = new WeakMap<File, string[]>();
  private readonly noticed = new Set<string>();
  /** The flight that the page's address asks for, until the list has come. */
  private linked = inAddress("flight");
  /** Counts what has been asked for, so that something slow to open does not displace what came after. */
  private requests = 0;

  /** The lesson or the source that the address was for. Once there is another, a reload must not bring this one back. */
  private addressed: object | null = null;
  /** What the page opened on by itself. */
  private untouched: Source | null = null;
  readonly playground: Playground;

  constructor(readonly studio: Studio) {
    this.playground = studio.playground;
  }

  get show(): Show {
    return this.watched ?? this.studio;
  }

  private get subject(): object {
    return this.studio.course.lesson ?? this.playground.source;
  }

  /** Opens what the address asks for, or else what the user was last working on, or else the first example. */
  async start(draft: Draft | undefined): Promise<void> {
    const { studio, playground } = this;
    if (!(await this.followAddress())) {
      let { error } = playground;
      const last = studio.isEmbedded ? undefined : draft;
      const { hasFrozen } = playground.drafts;
      if (last && hasFrozen)
        error ??= `The page stopped while "${last.name}" was open, so it was not opened again. It is still in the Scenario list.`;
      if (last && !hasFrozen) studio.open(last.source, { id: last.id });
      else if (EXAMPLES[0]) studio.open(EXAMPLES[0]);
      [playground.error, this.untouched] = [error, playground.source];
    }
    addEventListener("hashchange", () => void this.followAddress());
    if (document.querySelector("meta[name=jink-server]") && !studio.isEmbedded) void this.poll();
  }

  advance(elapsed: number): void {
    this.show.advance(elapsed);
    if (this.addressed && this.addressed !== this.subject && !this.studio.isEmbedded) {
      this.addressed = null;
      history.replaceState(null, "", location.pathname);
    }
  }

  private async followAddress(): Promise<boolean> {
    if (!(await followAddress(this.studio))) return false;
    this.watched?.close();
    [this.watched, this.addressed] = [null, this.subject];
    return true;
  }

  /** Shows the playground if there is nothing to watch. */
  watch(watched: RealFlight | null): void {
    this.requests++;
    this.bag?.cancel();
    this.watched?.close();
    this.watched = watched;
    if (watched) this.studio.enter("fly");
    this.playground.error = null;
    const hash = watched?.id ? `#flight=${encodeURIComponent(watched.id)}` : "";
    history.replaceState(null, "", location.pathname + hash);
  }

  async openFiles(files: File[]): Promise<void> {
    const bags = await bagsAmong(files);
    if (bags.length > 0) return this.openBag(new BagOpening(bags));
    const areFlights = await Promise.all(files.map(isFlight));
    const file = files[areFlights.indexOf(true)];
    if (!file) {
      await openFiles(this.studio, files);
      if (this.playground.error === null) this.watch(null);
      return;
    }
    if (this.studio.mode === "map" && ULOG.test(file.name)) {
      this.playground.error = null;
      return this.attempt(file.name, () => this.studio.dodgeMap.identify(file));
    }
    await this.attempt(file.name, (isWanted) => this.openFlight(file, isWanted));
  }

  private async openFlight(file: File, isWanted: () => boolean): Promise<void> {
    const watched = await RealFlight.ofFile(file, this.bagNotes.get(file));
    if (isWanted()) {
      this.watch(watched);
      this.file = file;
    } else watched.close();
  }

  private async openBag(bag: BagOpening): Promise<void> {
    this.bag?.cancel();
    [this.bag, this.playground.error] = [bag, null];
    await this.attempt(bag.name, async (isWanted) => {
      const played = await bag.played;
      if (!played) return;
      const file = new File([played.record], `${bag.name}.mcap`.replace(".mcap.mcap", ".mcap"));
      this.bagNotes.set(file, [OPEN_LOOP, ...played.notes]);
      await this.openFlight(file, isWanted);
    });
    if (this.bag === bag) this.bag = null;
    stir();
  }

  /** Opens in the playground what the flight saw round the playhead. */
  async reconstruct(): Promise<void> {
    const { watched } = this;
    if (!watched) return;
    await this.attempt("No scenario was made", async (isWanted) => {
      const source = await watched.reconstruct();
      if (!isWanted()) return;
      this.watch(null);
      this.studio.open(source, { isOwn: true });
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
    addEventListener("hashchange", () => (this.linked = inAddress("flight")));
    for (;;) {
      try {
        const response = await fetch("api/flights", { signal: AbortSignal.timeout(5000) });
        if (response.ok) {
          this.flights = (await response.json()) as FlightListing[];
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
      : playground.source === this.untouched && this.studio.mode === "fly";
    const fresh = flights.filter(({ id, is_live }) => is_live && !this.noticed.has(id));
    // A vehicle that starts again is listed before its last flight has fallen silent.
    for (const { id, name } of fresh)
      if (isIdle || id === watched?.id || !watched?.isFollowing || name !== watched.name)
        this.noticed.add(id);

    const next = flights.find(({ id }) => id === linked) ?? (isIdle ? fresh[0] : undefined);
    const revived = flights.find(
      ({ id, is_live }) => id === watched?.id && is_live && !watched.line,
    );
    if (next && next.id !== watched?.id) this.watch(RealFlight.ofServer(next));
    else if (linked && !next) playground.error = `The server has no flight ${linked}.`;
    else if (revived) this.watch(RealFlight.ofServer(revived));
  }
}
