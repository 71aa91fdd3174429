/** The flight as a whole, and what the user has added to it. */

import type { Report } from "../../flight/types";
import { countOf, numberOf } from "../../scenario/outline";
import type { Quantity, Situation } from "../quantity";
import { quantitiesOf } from "../quantity";
import { setting } from "./vehicle";

const OUTCOMES: Report["outcome"][] = [
  "success",
  "near_miss",
  "collision",
  "timeout",
  "missed",
  "lost",
];

const OUTCOME: Quantity = {
  unit: "",
  meaning: `How the flight ends: ${OUTCOMES.join(", ")}`,
  options: OUTCOMES,
  at: ({ record }) => record.report?.outcome,
};

/** How the time from the first throw to its closest approach is spent. */
function budgetAt({ outline, record }: Situation) {
  const ball = outline.items.find(({ kind }) => kind === "ball");
  const pass = record.report?.passes.find(([name]) => name === "ball0")?.[1];
  if (!ball || !pass) return undefined;
  const flight = pass.closest_at - numberOf(ball, "at");
  // A ball that is never seen uses up all the time that there was.
  const sensing = (pass.first_seen ?? pass.closest_at) - numberOf(ball, "at");
  const left = flight - sensing - setting(outline, "pilot", "compute_time");
  return { flight, sensing, spare: outline.time_to_move.map((moving) => left - moving) };
}

export const OF_FLIGHT = [
  ["flight.outcome", OUTCOME] as const,
  ...quantitiesOf(({ record }) => record.report, {
    "flight.time": ["s", "How long the flight lasts", (report) => report.flight_time],
    "flight.top_speed": ["m/s", "The vehicle's top speed", (report) => report.top_speed],
    "flight.effort": ["m/s", "The integral of its acceleration", (report) => report.effort],
    "flight.closest": [
      "m",
      "The closest approach of any ball or walker",
      ({ passes }) => Math.min(...passes.map(([, pass]) => pass.distance)),
    ],
  }),
  ...quantitiesOf(({ outline }) => outline, {
    "flight.throws": ["", "The number of balls thrown", (outline) => countOf(outline, "ball")],
    "flight.goal_moves": [
      "",
      "How often the goal moves",
      (outline) => countOf(outline, "redirect"),
    ],
    "flight.steers": [
      "",
      "How often a runner is sent somewhere else",
      ({ items }) => items.flatMap(({ values }) => (values.steer ?? []) as number[][]).length,
    ],
  }),
  ...quantitiesOf(budgetAt, {
    "throw.flight_time": [
      "s",
      "The time from the first throw to its closest approach",
      ({ flight }) => flight,
    ],
    "throw.sensing_time": [
      "s",
      "The time from that throw until the pilot has a track",
      ({ sensing }) => sensing,
    ],
    "throw.spare_time": [
      "s",
      "The time that is left after sensing, planning and moving 0.4 m",
      ({ spare }) => spare[0],
    ],
    "throw.spare_time_sideways": ["s", "The same for a move sideways", ({ spare }) => spare[1]],
  }),
];
