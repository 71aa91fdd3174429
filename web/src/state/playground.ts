import type { WorkerClient } from "../flight/workerClient";
import type { FlightRecord } from "../flight/record";
import type { Source } from "../flight/types";
import { messageOf } from "../flight/types";
import type { Drafts } from "../scenario/drafts";
import { freshId } from "../scenario/drafts";
import type { Change } from "../scenario/edits";
import { changed, unplaced } from "../scenario/edits";
import { BLANK } from "../scenario/examples";
import type { Address, Outline } from "../scenario/outline";
import { outlineOf, valueAt } from "../scenario/outline";
import { choose } from "../scenario/settings";
import { stir } from "./activity";
import type { Request } from "./flights";
import { Flights } from "./flights";
import { Player } from "./player";

const MOST_UNDOS = 500;
/** One of Jink's own scenarios with no more edits than this is a slight draft. */
const SLIGHT = 3;
const SWEEPS: Partial<Record<string, object>> = {
  "task kind": {},
  "vehicle preset": {},
  "camera preset": {},
};

/** One state of the document. */
interface Version {
  source: Source;
  /** While the text has a fault, that of the last text without one. */
  outline: Outline;
  /** What is wrong with text that the user typed. */
  fault: string | null;
  /** Stays the same from one opening to the next, and names its draft. */
  id: string;
  /** How many steps it is from what was opened, and the name of that if it was one of Jink's own. */
  edits: number;
  stockName: string | null;
}

export interface How extends Pick<Request, "sameUntil"> {
  /** Edits in a row with the same token are one step to undo, and each replaces the one before. */
  token?: object;
  /** Where the playhead goes. It stays put if this is left out. */
  playFrom?: number;
  files?: [string, Uint8Array][];
  /** Called if the simulator refuses the edit, once that has been taken back. */
  onRefusal?: (error: string) => void;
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
  /** The last scenario that could not be opened, with the error that said so. */
  unreadable: { source: Source; error: string | null } | null = null;
  private now: Version = {
    source: BLANK,
    outline: outlineOf(BLANK),
    fault: null,
    id: "",
    edits: 0,
    stockName: null,
  };
  private past: Version[] = [];
  private future: Version[] = [];
  /** What to go back to if the worker refuses a file that only it reads. */
  private accepted: [Version, Version[], Version[]] | null = null;
  private token: object | undefined;

  constructor(
    worker: WorkerClient,
    readonly drafts: Drafts,
  ) {
    this.flights = new Flights(worker);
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

  /**
   * Returns whether it could be read. A draft, which has an `id`, opens even with a fault. The user's own file is
   * kept as a draft at once. What was open before is a draft already, so the history starts afresh.
   */
  open(
    source: Source,
    { playFrom = 0, id, isOwn = false }: { playFrom?: number; id?: string; isOwn?: boolean } = {},
  ): boolean {
    const read = this.read(source);
    if (read.fault !== null && id === undefined) {
      this.refuse(`${source.fileName}: ${read.fault}`);
      this.unreadable = { source, error: this.error };
      return false;
    }
    const isStock =
      id === undefined
        ? !isOwn
        : this.drafts.all.some((draft) => draft.id === id && draft.isSlight);
    const outline =
      read.fault === null ? read.outline : { ...outlineOf(BLANK), name: source.fileName };
    this.become(
      { ...read, outline, id: id ?? freshId(), edits: 0, stockName: isStock ? outline.name : null },
      [],
      [],
      isOwn,
    );
    [this.token, this.error] = [undefined, null];
    this.fly({}, playFrom, `${source.fileName}: `);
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
      if (version.fault !== null) return this.refuse(refusalOf(version.fault));
      if (version.source.text !== this.source.text || how.files) this.commit(version, how, "");
      return true;
    } catch (error) {
      return this.refuse(messageOf(error));
    }
  }

  tune(address: Address, value: number | string, token?: object): boolean {
    // Another task or preset clears other keys. Going on through the list, or back, starts again from before that.
    const how = { token: token ?? SWEEPS[`${address.table} ${address.key}`] };
    const { outline } = (this.isRepeat(how) ? this.past.at(-1) : undefined) ?? this.now;
    return this.edit(
      valueAt(outline, address) === value ? [] : choose(outline, address, value),
      how,
    );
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
      return { ...this.now, source, outline: outlineOf(source), fault: null };
    } catch (error) {
      return { ...this.now, source, fault: messageOf(error) };
    }
  }

  private commit(version: Version, how: How, blame: string | null): void {
    const canWait = this.isRepeat(how);
    const sameUntil = this.flights.source === this.source ? how.sameUntil : 0;
    const past = canWait ? this.past : [...this.past.slice(-MOST_UNDOS), this.now];
    this.become({ ...version, edits: past.length }, past, [], true);
    [this.token, this.error] = [how.token, null];
    this.fly({ sameUntil, canWait }, how.playFrom, blame, how.onRefusal);
  }

  private travel(version: Version, past: Version[], future: Version[]): void {
    const isSame = version.id === this.id;
    this.become(version, past, future, isSame);
    [this.token, this.error] = [undefined, null];
    this.fly({}, isSame ? undefined : 0, null);
  }

  private become(version: Version, past: Version[], future: Version[], isKept: boolean): void {
    const {
      id,
      source,
      outline: { name },
      edits,
      stockName,
    } = version;
    [this.now, this.past, this.future] = [version, past, future];
    if (isKept)
      this.drafts.keep({ id, name, source, isSlight: edits <= SLIGHT && name === stockName });
    this.drafts.show(id);
    stir();
  }

  /** A refusal goes back, and is reported after `blame`. With none, it becomes the text's fault. */
  private fly(
    how: Pick<Request, "sameUntil" | "canWait">,
    playFrom: number | undefined,
    blame: string | null,
    onRefusal?: How["onRefusal"],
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
        this.refuse(blame ? blame + error : refusalOf(error));
        onRefusal?.(error);
      },
    });
  }

  private refuse(error: string): false {
    this.error = error;
    return false;
  }
}

/** Why an edit was refused, as a sentence. One that starts with a file's name keeps its case. */
function refusalOf(error: string): string {
  const message = unplaced(error);
  return /^\S+\.\w+:/.test(message) ? message : message.charAt(0).toUpperCase() + message.slice(1);
}
