/** The moving thing that matters most: the one that the pilot is dodging, or else the nearest. */

import type { Track } from "../../flight/types";
import { add, distance, dot, least, scale, subtract, unit } from "../../flight/vectors";
import type { Situation } from "../quantity";
import { quantitiesOf } from "../quantity";
import { focalLength, setting, truly } from "./vehicle";

function trackAt({ frame: { snapshot } }: Situation): Track | undefined {
  const { tracks, decision, position } = snapshot;
  const id = decision.trigger && "track" in decision.trigger ? decision.trigger.track : null;
  return (
    tracks.find((track) => track.id === id) ??
    least(tracks, (track) => distance(track.position, position))
  );
}

/** Up to its first bounce a prediction is a parabola, so three of its points give back the filter's state. */
function forecastAt(now: Situation) {
  const [track, { snapshot }] = [trackAt(now), now.frame];
  const [first, second, third] = track?.prediction ?? [];
  if (!track || !first || !second || !third) return undefined;
  const step = second.after;
  const change = subtract(second.position, first.position);
  const acceleration = scale(
    subtract(subtract(third.position, second.position), change),
    step ** -2,
  );
  const velocity = subtract(scale(change, 1 / step), scale(acceleration, step / 2));
  const onParabola = track.prediction.filter(({ after, position }) => {
    const moved = add(scale(velocity, after), scale(acceleration, after ** 2 / 2));
    return distance(position, add(first.position, moved)) < 1e-3;
  });
  const point = least(onParabola, ({ position }) => distance(position, snapshot.position));
  if (!point || onParabola.length <= 3) return undefined;

  const radii = setting(now.outline, "vehicle", "radius") + track.radius;
  const offset = subtract(snapshot.position, first.position);
  return {
    velocity,
    acceleration,
    point,
    radii,
    uncertainty: point.radius - radii - setting(now.outline, "pilot", "margin"),
    range: Math.hypot(...offset),
    closing: dot(subtract(velocity, snapshot.velocity), unit(offset)),
  };
}

/** The track beside the truth, both as seen from the vehicle. */
function comparisonAt(now: Situation) {
  const [track, [vehicle, ...others]] = [trackAt(now), now.frame.bodies];
  const body = track && least(others, ({ position }) => distance(position, track.position));
  const [there, here] = [body && truly(now, body.name), truly(now, vehicle.name)];
  if (!track || !there || !here) return undefined;
  const ray = subtract(there, here);
  const error = subtract(subtract(track.position, now.frame.snapshot.position), ray);
  const along = dot(error, unit(ray));
  const [range, camera] = [
    Math.hypot(...ray),
    (key: string) => setting(now.outline, "camera", key),
  ];
  return {
    range,
    error: Math.hypot(...error),
    along: Math.abs(along),
    across: distance(error, scale(unit(ray), along)),
    noise:
      (range ** 2 * camera("disparity_noise")) / (focalLength(now.outline) * camera("baseline")),
  };
}

export const OF_TRACK = [
  ...quantitiesOf(trackAt, {
    "track.position": [
      "m",
      "Where the pilot believes the moving thing is: the one that it dodges, or else the nearest",
      ({ position }) => position,
    ],
  }),
  ...quantitiesOf(forecastAt, {
    "track.velocity": ["m/s", "Its estimated velocity", ({ velocity }) => velocity],
    "track.acceleration": ["m/s²", "Its estimated acceleration", (each) => each.acceleration],
    "track.distance": ["m", "Its estimated distance from the vehicle", ({ range }) => range],
    "track.closing_speed": ["m/s", "How fast that distance shrinks", ({ closing }) => closing],
    "track.time_to_contact": [
      "s",
      "That distance over that speed, while it comes nearer",
      ({ range, closing }) => (closing > 0 ? range / closing : null),
    ],
    "track.look_ahead": [
      "s",
      "How soon its predicted path comes nearest to where the vehicle is now",
      ({ point }) => point.after,
    ],
    "track.predicted": ["m", "Where it is predicted to be then", ({ point }) => point.position],
    "track.safety_radius": ["m", "Its safety radius then", ({ point }) => point.radius],
    "track.radii": ["m", "Its radius and the vehicle's together", ({ radii }) => radii],
    "track.uncertainty": [
      "m",
      "What the prediction's uncertainty adds to that safety radius",
      ({ uncertainty }) => uncertainty,
    ],
  }),
  ...quantitiesOf(comparisonAt, {
    "track.true_distance": ["m", "Its true distance from the vehicle", ({ range }) => range],
    "track.depth_noise": ["m", "The camera's depth noise at that distance", ({ noise }) => noise],
    "track.error": ["m", "The error of its position from the vehicle", ({ error }) => error],
    "track.error_along": ["m", "That error along the line of sight", ({ along }) => along],
    "track.error_across": ["m", "That error across the line of sight", ({ across }) => across],
  }),
];
