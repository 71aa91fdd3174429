/** A lesson, once its file has been read. */

import type { PlayTool } from "../editing/playTools";
import type { Source } from "../flight/types";
import type { Address } from "../scenario/outline";
import type { LayerName } from "../views/layers";
import type { ColourName } from "../views/palette";
import type { Quantity, Situation } from "./quantity";

export interface Lesson {
  /** The lesson's own file, with the files that its scenario names. */
  file: Source;
  /** What a link calls it, if it is one of Jink's own. */
  id?: string;
  title: string;
  /** Whose idea it is. */
  credit: string;
  scenario: Source;
  steps: Step[];
}

export interface Step {
  text: Prose;
  layers: LayerName[];
  /** In seconds of the flight. With neither, it plays from the start. */
  pauseAt?: number;
  playFrom?: number;
  speed?: number;
  equations: Equation[];
  task?: Task;
}

/** The thing to try, which is done with a tool or with a control. */
export interface Task {
  prompt: Prose;
  tool?: PlayTool;
  control?: Address;
  label?: string;
  isDone: (now: Situation) => boolean;
  /** Shown once it is. */
  conclusion: Prose;
}

export interface Equation {
  caption: Prose;
  symbols: Formula;
  /** The line in which each term is replaced by its value. */
  numbers?: Formula;
}

/** A symbol that has a meaning, and perhaps a colour of the scene and a value in the flight. */
export interface Term {
  symbol: string;
  meaning: string;
  colour?: ColourName;
  quantity?: Quantity;
  decimals: number;
}

/** Pieces of LaTeX that have been checked, with terms between them. */
export type Formula = (string | Term)[];

/** Paragraphs of plain words, coloured words and formulas. */
export type Prose = (string | { words: string; colour: ColourName } | Formula)[][];
