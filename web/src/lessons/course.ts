import { ALL_LAYERS } from "../views/layers";
import type { Studio } from "../state/studio";
import type { Lesson, Step } from "./lessons";

/** How far the user has got with the lessons. */
export class Course {
  lesson: Lesson | null = null;
  place = 0;
  /** Whether the thing to try in the present lesson has been done. */
  hasTried = false;
  /** The ids of the lessons that have been gone through, with their thing tried. */
  readonly finished = new Set<string>();
  /** The step has yet to set the playhead, which needs the flight to have got that far. */
  private isCued = false;
  /** The id of the lesson's scenario. Opening another leaves the lesson. */
  private scenario = "";

  constructor(private readonly studio: Studio) {}

  get step(): Step | undefined {
    return this.lesson?.steps[this.place];
  }

  begin(lesson: Lesson): void {
    [this.lesson, this.hasTried] = [lesson, false];
    this.studio.playground.open(lesson.source);
    this.scenario = this.studio.playground.id;
    this.go(0);
  }

  /** One past the last step ends the lesson. */
  go(place: number): void {
    const { lesson, studio } = this;
    if (!lesson || place < 0) return;
    this.place = place;
    const { step } = this;
    if (!step) {
      if (this.hasTried) this.finished.add(lesson.id);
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
    [this.lesson, studio.layers, studio.player.speed, studio.player.isPlaying] = [
      null,
      ALL_LAYERS,
      1,
      true,
    ];
  }

  update(): void {
    const { studio } = this;
    const { outline, record, isFlown, flights, source, player } = studio.playground;
    if (studio.playground.id !== this.scenario) this.leave();
    const { step } = this;
    if (!step || !record || flights.source !== source) return;
    const time = step.pauseAt ?? step.playFrom ?? 0;
    if (this.isCued && (record.end >= time || record.report)) {
      studio.seek(time);
      [player.isPlaying, this.isCued] = [step.pauseAt === undefined, false];
    }
    if (isFlown && record.report && step.task?.isDone(outline, record.report)) this.hasTried = true;
  }
}
