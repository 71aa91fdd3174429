/** The numbers that each method decided by. The pilot itself reports them. */

import { least } from "../../flight/vectors";
import type { Quantity } from "../quantity";
import { quantitiesOf } from "../quantity";

/** Those of `Pilot::quantities`, each with its unit and its meaning. */
const REPORTED: Record<string, [string, string]> = {
  "mpc.rollouts": ["", "jink: how many manoeuvres the MPC rolled out in this cycle"],
  "mpc.cost": ["", "The cost of the best one"],
  "mpc.running_cost": ["", "Its effort and its error in following the route"],
  "mpc.risk": ["", "Its risk"],
  "route.cost": ["", "The cost of the manoeuvre that carries on along the route"],
  "route.running_cost": ["", "Its effort and its error in following the route"],
  "route.risk": ["", "Its risk"],
  "sight.distance": [
    "m",
    "jink: the length of route ahead that is known to be free, if it is short",
  ],
  "sight.deceleration": ["m/s²", "The deceleration that a stop is planned with"],
  "sight.lag": ["s", "How long braking takes to begin"],
  "sight.speed_limit": ["m/s", "The greatest speed from which it can stop in that length"],
  "velocity.wanted": ["m/s", "pyramids: the velocity that leads to the waypoint"],
  "velocity.chosen": ["m/s", "The velocity that it chose"],
  "velocity.departure": ["m/s", "How far that is from the wanted velocity"],
  "velocity.change": ["m/s", "How far it is from the present velocity"],
  "velocity.cost": ["m/s", "Its cost"],
  "pyramid.apex": ["m/s", "The velocity of the first obstacle that forbids the wanted velocity"],
  "pyramid.normal": ["", "The outward normal of the nearest side of its pyramid"],
  "pyramid.depth": ["m/s", "How far inside that side the wanted velocity is"],
  "pyramid.way_out": ["m/s", "The velocity just outside that side"],
  "gaze.goal": ["", "A head or body gaze: the weighted cost of not seeing the way to the goal"],
  "gaze.travel": ["", "That of not seeing the way that the vehicle is going"],
  "gaze.movers": ["", "That of not seeing what moves"],
  "gaze.explore": ["", "That of seeing stale directions, which is a reward"],
  "gaze.turn": ["", "That of turning"],
  "gaze.cost": ["", "The sum of those five, for the chosen direction"],
  "freshness.before": ["", "The freshness of the goal's direction before the last update"],
  "freshness.seen": ["", "What it gained in view, or lost out of view"],
  "freshness.left_behind": ["", "What it lost because the vehicle moved"],
  "freshness.now": ["", "Its freshness after that update"],
  "ball.speed": ["m/s", "A catch: the ball's estimated speed"],
  "ball.drag_factor": ["m⁻¹", "Its deceleration by drag, over its speed squared"],
  "ball.deceleration": ["m/s²", "Its deceleration by drag"],
  "ball.drag": ["m/s²", "That deceleration as a vector along its velocity"],
  "ball.spin_and_wind": ["m/s²", "Its estimated acceleration by spin and wind"],
  "ball.acceleration": ["m/s²", "Its whole acceleration"],
  "intercept.time": ["s", "The time until the ball is at the chosen point"],
  "intercept.distance": ["m", "How far from that point the vehicle would coast, along the ground"],
  "intercept.lag": ["s²", "The distance that its lag costs, for each m/s² of command"],
  "intercept.acceleration": ["m/s²", "The level acceleration that takes it to the point"],
  "person.expected": ["m", "yopo: where the Kalman filter expected the person"],
  "person.report": ["m", "Where the network reported them"],
  "person.gain": ["", "The Kalman gain of the position"],
  "person.estimate": ["m", "The filter's new estimate"],
  "control.acceleration": ["m/s²", "The acceleration of the trajectory that is flown"],
  "control.disturbance": ["m/s²", "The drag, with the observer's estimate of other forces"],
  "control.thrust": ["m/s²", "The thrust over mass that sets the attitude, within its limits"],
};

const reported = Object.entries(REPORTED).map(([name, [unit, meaning]]): [string, Quantity] => [
  name,
  {
    unit,
    meaning,
    at: ({ frame }) => {
      const parts = frame.quantities?.[name];
      return parts?.length === 1 ? parts[0] : parts;
    },
  },
]);

const term = (name: string) => (costs: [string, number][]) => new Map(costs).get(name);

export const OF_METHODS = [
  ...quantitiesOf((now) => now.planTrace()?.iterations.at(-1)?.costs, {
    "plan.cost": [
      "",
      "minco: the optimiser's final cost for the plan that is being flown",
      (costs) => costs.reduce((sum, [, cost]) => sum + cost, 0),
    ],
    "plan.jerk": ["", "Its integral of squared jerk", term("Jerk")],
    "plan.time": ["", "Its weighted duration", term("Time")],
    "plan.speed": ["", "Its penalty on speed", term("Speed")],
    "plan.acceleration": ["", "Its penalty on thrust and tilt", term("Thrust and tilt")],
    "plan.corridor": ["", "Its penalty for leaving the corridor", term("Corridor")],
    "plan.moving": ["", "Its penalty for nearing a moving thing", term("Moving things")],
  }),
  ...reported,
  ...quantitiesOf(({ frame }) => frame.snapshot.sight?.grid, {
    "cell.objectness": [
      "",
      "How sure the surest of the network's cells is that it holds a person",
      (grid) => least(grid, ({ objectness }) => -(objectness ?? 0))?.objectness,
    ],
    "cell.flown_cost": [
      "",
      "The predicted cost of the trajectory that is flown",
      (grid) => grid.find((cell) => cell.is_flown)?.cost,
    ],
    "cell.worst_cost": [
      "",
      "The highest predicted cost of any cell",
      (grid) => least(grid, ({ cost }) => -(cost ?? 0))?.cost,
    ],
  }),
];
