import type { Source } from "../flight/types";
import type { Studio } from "../state/studio";
import { ALL_LAYERS } from "../views/layers";
import { PlanTraces } from "./planTraces";
import type { Situation } from "./quantity";
import type { Lesson, Step } from "./types";

/** The lessons, their reader and the typesetter are large, so they are fetched when they are first needed. */
export const fetchLibrary = () =>
  import("./library").catch((cause: unknown) => {
    throw new Error("the lessons could not be fetched", { cause });
  });

/** How far the user has got with the lessons. */
export class Course {
  lesson: Lesson | null = null;
  place = 0;
  /** Those that were opened from a file or a link, by the names of their files. */
  readonly opened = new Map<string, Lesson>();
  /** Those that have been gone through, with all their tasks done. */
  readonly finished = new Set<Lesson>();
  /** The present lesson's steps whose task has been done. */
  readonly done = new Set<Step>();
  /** The step has yet to set the playhead, which needs the flight to have got that far. */
  private isCued = false;
  /** The id of the lesson's scenario. Opening another leaves the lesson. */
  private scenario = "";
  private traces: PlanTraces | undefined;

  constructor(private readonly studio: Studio) {}

  get step(): Step | undefined {
    return this.lesson?.steps[this.place];
  }

  /** Nothing, while the flight on show is of another text or the step has not found its place in it. */
  get situation(): Situation | undefined {
    const { playground } = this.studio;
    const { outline, record, flights, source, player } = playground;
    const frame = record?.frames[record.indexAt(player.time + 1e-6)];
    if (!record || !frame || flights.source !== source || this.isCued) return undefined;
    const traces = (this.traces ??= new PlanTraces(playground));
    return { outline, record, frame, planTrace: () => traces.get() };
  }

  /** Begins the lesson in a teacher's file, or throws what is wrong with that. */
  async open(file: Source): Promise<void> {
    const lesson = (await fetchLibrary()).readLesson(file);
    this.opened.set(file.fileName, lesson);
    this.begin(lesson);
  }

  begin(lesson: Lesson): void {
    const { studio } = this;
    studio.enter("learn");
    studio.playground.open(lesson.scenario);
    [this.lesson, this.scenario] = [lesson, studio.playground.id];
    this.done.clear();
    this.go(0);
  }

  /** One past the last step ends the lesson. */
  go(place: number): void {
    const { lesson, studio } = this;
    if (!lesson || place < 0) return;
    this.place = place;
    const { step } = this;
    if (!step) {
      if (lesson.steps.every((each) => !each.task || this.done.has(each)))
        this.finished.add(lesson);
      this.leave();
      return;
    }
    studio.layers = new Set(step.layers);
    [studio.player.speed, this.isCued] = [step.speed ?? 1, true];
    if (step.task?.tool) studio.playTools.tool = step.task.tool;
  }

  leave(): void {
    const { studio } = this;
    if (!this.lesson) return;
    [this.lesson, studio.layers] = [null, ALL_LAYERS];
    [studio.player.speed, studio.player.isPlaying] = [1, true];
  }

  update(): void {
    const { studio } = this;
    const { record, isFlown, flights, source, player } = studio.playground;
    if (studio.playground.id !== this.scenario) this.leave();
    const { step } = this;
    if (!step || !record || flights.source !== source) return;
    const time = step.pauseAt ?? step.playFrom ?? 0;
    if (this.isCued && (record.end >= time || record.report)) {
      studio.seek(time);
      [player.isPlaying, this.isCued] = [step.pauseAt === undefined, false];
    }
    const { situation } = this;
    if (isFlown && situation && step.task?.isDone(situation)) this.done.add(step);
  }
}
