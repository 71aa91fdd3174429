/** The whole of a flight in brief: what the timeline and the list of events show. */

import type { ActionSpan } from "../flight/record";
import { lastAt } from "../flight/record";
import type { Action } from "../flight/types";
import type { Of, PageMessage } from "./types";

interface FlightEvent {
  time: number;
  text: string;
  /** What the pilot did, or else whether it is a warning. */
  tone: Action | "note" | "warning";
}

/** Beyond these the oldest are forgotten, so that a flight of any length takes bounded memory. */
const MOST_EVENTS = 20_000;
const MOST_SPELLS = 600;
const CALM: Action[] = ["waiting", "cruising", "watching"];

/** Whether the pilot's decisions mean anything, in this phase of the supervisor's. */
export const isPiloted = (phase: string | null | undefined): boolean =>
  !phase || phase === "flying" || phase === "shadowing";

export const sentence = (words: string): string => words.charAt(0).toUpperCase() + words.slice(1);

export class Overview {
  readonly events: FlightEvent[] = [];
  /** Those in which the pilot did more than carry on. */
  readonly actionSpans: ActionSpan[] = [];
  setup: Of<"setup"> | null = null;
  end = 0;
  private status: Of<"status"> | null = null;
  private mind: Omit<Of<"snapshot_summary">, "kind"> | null = null;
  private spell: ActionSpan | null = null;
  /** The last action that became an event. */
  private listed: string | null = null;

  /** What is older than the last of its kind is passed over, so anything may come late or twice. */
  take(received: PageMessage): void {
    this.reach(received.time);
    if (received.kind === "setup" && received.time >= (this.setup?.time ?? -Infinity))
      this.setup = received;
    else if (received.kind === "log")
      this.add(received.time, sentence(received.message), received.is_warning ? "warning" : "note");
    else if (received.kind === "status") this.takeStatus(received);
    else if (received.kind === "snapshot_summary") this.takeMind(received);
    else if (received.kind === "snapshot") {
      const { decision, explanation } = received.snapshot;
      this.takeMind({
        time: received.time,
        action: decision.action,
        explanation,
        warnings: received.warnings,
      });
    }
  }

  reach(time: number): void {
    this.end = Math.max(this.end, time);
    if (this.spell) this.spell.to = Math.max(this.spell.to, time);
  }

  private takeStatus(received: Of<"status">): void {
    if (received.time < (this.status?.time ?? -Infinity)) return;
    const [before, { time, status }] = [this.status?.status, received];
    this.status = received;
    if (status.mode && status.mode !== before?.mode)
      this.add(time, `The autopilot is in ${status.mode}`, "note");
    if (status.is_armed !== (before?.is_armed ?? false))
      this.add(time, status.is_armed ? "Armed" : "Disarmed", "note");
    if (status.is_failsafe && !before?.is_failsafe)
      this.add(time, "The autopilot's failsafe is acting", "warning");
    if (isPiloted(status.phase)) return;
    this.endSpell(time);
    this.listed = null;
  }

  private takeMind(mind: Omit<Of<"snapshot_summary">, "kind">): void {
    const [before, { time, action, explanation, warnings }] = [this.mind, mind];
    if (time <= (before?.time ?? -Infinity)) return;
    this.mind = mind;
    if (!isPiloted(this.status?.status.phase)) return;
    for (const warning of warnings)
      if (!before?.warnings.includes(warning)) this.add(time, sentence(warning), "warning");
    if (action === before?.action) return;
    this.endSpell(time);
    // A pilot waits for a moment at each new goal, and carrying on after that is no news.
    if (action !== "waiting" && !(action === "cruising" && this.listed === action)) {
      this.add(time, explanation, action);
      this.listed = action;
    }
    if (!CALM.includes(action)) this.beginSpell({ action, from: time, to: time });
  }

  private endSpell(time: number): void {
    if (this.spell) this.spell.to = time;
    this.spell = null;
  }

  private beginSpell(spell: ActionSpan): void {
    const { actionSpans } = this;
    actionSpans.push((this.spell = spell));
    if (actionSpans.length <= MOST_SPELLS) return;
    // The two nearest become one. On a timeline this long they were one pixel already.
    const gap = (at: number) =>
      (actionSpans[at + 1]?.from ?? Infinity) - (actionSpans[at]?.to ?? 0);
    const nearest = actionSpans
      .slice(0, -2)
      .reduce((best, _, at) => (gap(at) < gap(best) ? at : best), 0);
    const [first, second] = actionSpans.splice(nearest, 2);
    if (first && second) actionSpans.splice(nearest, 0, { ...first, to: second.to });
  }

  private add(time: number, words: string, tone: FlightEvent["tone"]): void {
    const text = words.replace(/(?<!\.)\.$/, "");
    const { events } = this;
    const after = lastAt(events, time + 0.001) + 1;
    const isSame = (event: FlightEvent) => event.text === text && event.time > time - 0.001;
    if (events.slice(Math.max(after - 8, 0), after).some(isSame)) return;
    events.splice(after, 0, { time, text, tone });
    events.splice(0, events.length - MOST_EVENTS);
  }
}
