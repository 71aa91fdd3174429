import type { Flyer } from "../flight/flyer";
import type { FlightRecord } from "../flight/record";
import type { Source } from "../flight/types";
import { messageOf } from "../flight/types";
import type { Drafts } from "../scenario/drafts";
import type { Change } from "../scenario/edits";
import { changed } from "../scenario/edits";
import { BLANK } from "../scenario/examples";
import type { Address, Outline } from "../scenario/outline";
import { outlineOf } from "../scenario/outline";
import { choose } from "../scenario/settings";
import { stir } from "./activity";
import type { Request } from "./flights";
import { Flights } from "./flights";
import { Player } from "./player";

const MOST_UNDOS = 500;

/** One state of the document. */
interface Version {
  source: Source;
  /** While the text has a fault, that of the last text without one. */
  outline: Outline;
  /** What is wrong with text that the user typed. */
  fault: string | null;
  /** Names the draft that it is saved as, once it has been edited. */
  id: string;
  isEdited: boolean;
}

export interface How extends Pick<Request, "sameUntil"> {
  /** Edits in a row with the same token are one step to undo, and each replaces the one before. */
  token?: object;
  /** Where the playhead goes. It stays put if this is left out. */
  playFrom?: number;
  files?: [string, Uint8Array][];
}

/** Something whose choices and settings can be changed. */
export interface Tunable {
  readonly outline: Outline;
  /** Returns whether the value was taken. */
  tune(address: Address, value: number | string, token?: object): boolean;
}

/**
 * The document: a scenario's source, its history, and the record of flying it.
 *
 * Every action makes a new source and flies that from the start. Flights are deterministic, so the past
 * comes out the same, and a saved source flies the same again. An action that is refused changes nothing,
 * but typed text is kept with its fault.
 */
export class Playground implements Tunable {
  readonly player = new Player();
  readonly flights: Flights;
  error: string | null = null;
  private now: Version = {
    source: BLANK,
    outline: outlineOf(BLANK),
    fault: null,
    id: "",
    isEdited: false,
  };
  private past: Version[] = [];
  private future: Version[] = [];
  /** What to go back to if the worker refuses a file that only it reads. */
  private accepted: [Version, Version[], Version[]] | null = null;
  private token: object | undefined;

  constructor(
    flyer: Flyer,
    readonly drafts: Drafts,
  ) {
    this.flights = new Flights(flyer);
  }

  get source(): Source {
    return this.now.source;
  }

  get outline(): Outline {
    return this.now.outline;
  }

  get fault(): string | null {
    return this.now.fault;
  }

  get id(): string {
    return this.now.id;
  }

  get record(): FlightRecord | null {
    return this.flights.record;
  }

  /** Whether the record is the whole flight of the present text. */
  get isFlown(): boolean {
    return this.flights.source === this.source && !!this.record?.report;
  }

  get canUndo(): boolean {
    return this.past.length > 0;
  }

  get canRedo(): boolean {
    return this.future.length > 0;
  }

  /** Returns whether it could be read. A draft, which has an `id`, opens even with a fault. */
  open(source: Source, { playFrom = 0, id }: { playFrom?: number; id?: string } = {}): boolean {
    const version = this.read(source);
    if (version.fault !== null && id === undefined)
      return this.refuse(`${source.fileName}: ${version.fault}`);
    const fresh = `${Date.now()}-${Math.random().toString(36).slice(2)}`;
    this.commit(
      { ...version, id: id ?? fresh, isEdited: false },
      { playFrom },
      `${source.fileName}: `,
    );
    return true;
  }

  /** Returns whether it was taken. */
  edit(changes: Change[], how: How = {}): boolean {
    if (this.fault !== null)
      return this.refuse(`The TOML has an error; fix it or undo first. It is at ${this.fault}`);
    const { source } = (this.isRepeat(how) ? this.past.at(-1) : undefined) ?? this.now;
    try {
      const files = how.files ? new Map([...source.files, ...how.files]) : source.files;
      const version = this.read({ ...changed(source, changes), files });
      if (version.fault !== null) return this.refuse(unplaced(version.fault));
      if (version.source.text !== this.source.text || how.files) this.commit(version, how, "");
      return true;
    } catch (error) {
      return this.refuse(messageOf(error));
    }
  }

  tune(address: Address, value: number | string, token?: object): boolean {
    return this.edit(choose(this.outline, address, value), { token });
  }

  type(text: string, token: object): void {
    if (text !== this.source.text)
      this.commit(this.read({ ...this.source, text }), { token }, null);
  }

  undo(): void {
    const earlier = this.past.at(-1);
    if (earlier) this.travel(earlier, this.past.slice(0, -1), [...this.future, this.now]);
  }

  redo(): void {
    const later = this.future.at(-1);
    if (later) this.travel(later, [...this.past, this.now], this.future.slice(0, -1));
  }

  /** Takes back the edits that were made with this token, as if they had not been. */
  cancel(token: object): void {
    if (!this.isRepeat({ token })) return;
    this.undo();
    this.future = [];
  }

  private isRepeat({ token }: How): boolean {
    return token !== undefined && token === this.token;
  }

  private read(source: Source): Version {
    try {
      return { ...this.now, source, outline: outlineOf(source), fault: null, isEdited: true };
    } catch (error) {
      return { ...this.now, source, fault: messageOf(error), isEdited: true };
    }
  }

  private commit(version: Version, how: How, blame: string | null): void {
    const canWait = this.isRepeat(how);
    const sameUntil = this.flights.source === this.source ? how.sameUntil : 0;
    const past =
      canWait || this.now.id === "" ? this.past : [...this.past.slice(-MOST_UNDOS), this.now];
    this.become(version, past, []);
    [this.token, this.error] = [how.token, null];
    this.fly({ sameUntil, canWait }, how.playFrom, blame);
  }

  private travel(version: Version, past: Version[], future: Version[]): void {
    const playFrom = version.id === this.id ? undefined : 0;
    this.become(version, past, future);
    [this.token, this.error] = [undefined, null];
    this.fly({}, playFrom, null);
  }

  private become(version: Version, past: Version[], future: Version[]): void {
    const isUndone = version.id === this.id && this.now.isEdited;
    [this.now, this.past, this.future] = [version, past, future];
    stir();
    if (version.isEdited || isUndone)
      this.drafts.keep(version.id, version.outline.name, version.source);
    this.drafts.show(version.id);
  }

  /** A refusal goes back, and is reported after `blame`. With none, it becomes the text's fault. */
  private fly(
    how: Pick<Request, "sameUntil" | "canWait">,
    playFrom: number | undefined,
    blame: string | null,
  ): void {
    const [version, past, future] = [this.now, this.past, this.future];
    if (version.fault !== null) return;
    this.flights.fly({
      ...how,
      source: version.source,
      isEager: playFrom !== undefined,
      onShow: () => {
        this.accepted = [version, past, future];
        this.player.time = playFrom ?? this.player.time;
      },
      onRefusal: (error) => {
        if (version !== this.now) return;
        if (blame === null || !this.accepted || this.accepted[0] === version) {
          this.now = { ...version, fault: error };
          return;
        }
        this.travel(...this.accepted);
        this.refuse(blame ? blame + error : unplaced(error));
      },
    });
  }

  private refuse(error: string): false {
    this.error = error;
    return false;
  }
}

/** The user never saw the text that a refused edit made, so a place in it would mean nothing. */
function unplaced(error: string): string {
  const message = error.replace(/^line \d+, column \d+: /, "");
  return /^\S+\.\w+:/.test(message) ? message : message.charAt(0).toUpperCase() + message.slice(1);
}
