import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type uPlot from "uplot";
import type { Frame } from "../../flight/types";
import { anglesOf, clamp, distance } from "../../flight/vectors";
import type { ColourName, Palette } from "../../views/palette";
import { toCss } from "../../views/palette";
import type { Segment } from "../../watch/segment";
import type { RealFlight } from "../../watch/realFlight";
import { mountPlot } from "../plot";

/** Across a plot, and the least that it is moved by, in seconds. */
const SPAN = 20;
const STEP = 0.2;

interface Quantity {
  label: string;
  unit: string;
  colour: ColourName;
  /** The axis reaches this at least, so that noise looks like noise. */
  least: number;
  of: (frame: Frame, stretch: Segment) => number | null;
}

const isPlaced = ({ time }: Frame, stretch: Segment) =>
  !!stretch.record.world.task || stretch.statusAt(time)?.status.odometry.age !== null;

const SPEED: Quantity = {
  label: "Speed",
  unit: "m/s",
  colour: "vehicle",
  least: 1,
  of: (frame, stretch) =>
    isPlaced(frame, stretch) ? Math.hypot(...frame.snapshot.velocity) : null,
};
const HEIGHT: Quantity = {
  label: "Height",
  unit: "m",
  colour: "vehicle",
  least: 2,
  of: (frame, stretch) => (isPlaced(frame, stretch) ? frame.snapshot.position[2] : null),
};
const TILT: Quantity = {
  label: "Tilt",
  unit: "°",
  colour: "vehicle",
  least: 10,
  of: ({ snapshot }) => anglesOf(snapshot.world_from_body).tilt,
};
const HEADING: Quantity = {
  label: "Heading",
  unit: "°",
  colour: "vehicle",
  least: 360,
  of: ({ snapshot }) => anglesOf(snapshot.world_from_body).heading,
};
const NEAREST: Quantity = {
  label: "Nearest track",
  unit: "m",
  colour: "track",
  least: 2,
  of: ({ bodies: [vehicle, ...others] }) =>
    others.length > 0
      ? Math.min(...others.map(({ position }) => distance(position, vehicle.position)))
      : null,
};

interface Props {
  watched: RealFlight;
  palette: Palette;
}

/** The seconds round the playhead. A click on one moves the playhead there. */
export function Plots({ watched, palette }: Props): JSX.Element {
  const quantities = [SPEED, HEIGHT, TILT, watched.stretch.record.world.task ? NEAREST : HEADING];
  return (
    <section class="plots" aria-label="Plots">
      {quantities.map((quantity) => (
        <Plot key={quantity.label} {...{ watched, palette, quantity }} />
      ))}
    </section>
  );
}

function Plot({ watched, palette, quantity }: Props & { quantity: Quantity }): JSX.Element {
  const { player, overview, stretch } = watched;
  const { record } = stretch;
  const box = useRef<HTMLDivElement>(null);
  const [plot, playhead] = [useRef<uPlot>(null), useRef<HTMLElement>(null)];
  const from =
    STEP * Math.ceil(clamp(player.time - SPAN / 2, 0, Math.max(overview.end - SPAN, 0)) / STEP);
  const last = record.indexAt(from + SPAN);

  useLayoutEffect(() => {
    const unmount = mountPlot(box.current, plot, optionsOf(quantity, palette));
    const chart = plot.current;
    if (!chart) return;
    playhead.current = chart.over.appendChild(document.createElement("i"));
    chart.over.onpointerdown = chart.over.onpointermove = ({ buttons, offsetX }) => {
      if (buttons !== 1) return;
      player.isPlaying = false;
      watched.seek(chart.posToVal(offsetX, "x"));
    };
    return unmount;
  }, [palette]);

  useLayoutEffect(() => {
    const frames = record.frames.slice(record.indexAt(from), last + 2);
    const chart = plot.current;
    chart?.batch(() => {
      chart.setData(
        [frames.map(({ time }) => time), frames.map((frame) => quantity.of(frame, stretch))],
        false,
      );
      chart.setScale("x", { min: from, max: from + SPAN });
    });
  }, [palette, record, from, Math.floor((record.frames[last]?.time ?? 0) / STEP)]);

  useLayoutEffect(() => {
    playhead.current?.style.setProperty("left", `${(100 * (player.time - from)) / SPAN}%`);
  });

  return (
    <figure>
      <figcaption>
        {quantity.label}, {quantity.unit}
      </figcaption>
      <div ref={box} />
    </figure>
  );
}

function optionsOf(
  { colour, least }: Quantity,
  palette: Palette,
): Omit<uPlot.Options, "width" | "height"> {
  const grid = { stroke: toCss(palette.grid, 0.5), width: 1 };
  const axis = {
    stroke: toCss(palette.ink, 0.7),
    font: "11px system-ui, sans-serif",
    grid,
    ticks: { show: false },
    gap: 3,
  };
  return {
    padding: [6, 20, 0, 0],

    scales: {
      x: { time: false },
      y: {
        range: (_, low: number | null, high: number | null) => [
          Math.min(low ?? 0, 0),
          Math.max(1.05 * (high ?? 0), least),
        ],
      },
    },
    axes: [
      { ...axis, size: 20, space: 55, values: (_, times) => times.map((time) => `${time} s`) },
      { ...axis, size: 30, space: 20 },
    ],
    series: [{}, { stroke: toCss(palette[colour]), width: 1.5, points: { show: false } }],
  };
}
