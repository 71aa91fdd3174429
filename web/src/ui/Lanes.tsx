import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import uPlot from "uplot";
import type { Mark } from "../flight/marks";
import { planningTime } from "../flight/types";
import type { Frame } from "../flight/types";
import type { Entrant } from "../state/comparison";
import type { Studio } from "../state/studio";
import type { Palette } from "../views/palette";
import { toCss } from "../views/palette";
import { mountPlot } from "./plot";

interface Quantity {
  label: string;
  unit: string;
  decimals: number;
  /** The scale reaches the first at least, so that noise looks like noise, and the second at most. */
  top: [number, number];
  of: (frame: Frame) => number | null;
  /** For one that comes in spikes: the latest, which is what is written beside the plot. */
  latest?: (frame: Frame) => number;
}

const QUANTITIES: Quantity[] = [
  {
    label: "Clearance",
    unit: "m",
    decimals: 2,
    top: [3, 3],
    of: ({ gauges }) => gauges?.clearance ?? null,
  },
  {
    label: "Speed",
    unit: "m/s",
    decimals: 1,
    top: [1, Infinity],
    of: ({ snapshot }) => Math.hypot(...snapshot.velocity),
  },
  {
    label: "Acceleration",
    unit: "m/s²",
    decimals: 1,
    top: [5, Infinity],
    of: ({ gauges }) => gauges?.acceleration ?? null,
  },
  {
    label: "Planning time",
    unit: "ms",
    decimals: 1,
    top: [1, Infinity],
    of: ({ gauges }) => gauges?.planning ?? null,
    latest: ({ snapshot }) => planningTime(snapshot),
  },
];

interface Props {
  studio: Studio;
  length: number;
  marks: Mark[];
  palette: Palette;
}

/** Plots over the timeline, on its scale. */
export function Lanes({ studio, length, marks, palette }: Props): JSX.Element {
  const { player, comparison, mode } = studio;
  const entrants = comparison.entrants.slice(0, mode === "compare" ? undefined : 1);
  const left = (time: number) => ({ left: `${(100 * time) / length}%` });
  const scrub = ({ buttons, offsetX, currentTarget }: PointerEvent) => {
    if (buttons !== 1) return;
    player.isPlaying = false;
    studio.seek((length * offsetX) / (currentTarget as HTMLElement).clientWidth);
  };
  return (
    <section class="lanes" aria-label="Plots">
      {QUANTITIES.map((quantity) => (
        <Lane
          key={quantity.label}
          {...{ quantity, entrants, length, palette }}
          time={player.time}
        />
      ))}
      <div class="rules" onPointerDown={scrub} onPointerMove={scrub}>
        {marks
          .slice(0, 100)
          .map(({ kind, time }) => kind !== "throw" && <i class={kind} style={left(time)} />)}
        <i
          class="playhead"
          style={{ translate: `${(100 * Math.min(player.time, length)) / length}%` }}
        />
      </div>
    </section>
  );
}

interface LaneProps {
  quantity: Quantity;
  entrants: Entrant[];
  length: number;
  time: number;
  palette: Palette;
}

function Lane({ quantity, entrants, length, time, palette }: LaneProps): JSX.Element {
  const { label, unit, decimals, of } = quantity;
  const [box, chart, top] = [
    useRef<HTMLDivElement>(null),
    useRef<uPlot>(null),
    useRef(quantity.top[0]),
  ];
  const paints = entrants.map(({ paint }) => paint).join();
  const record = entrants[0]?.record;
  const frame = record?.frames[record.indexAt(time)];
  const value = frame ? (quantity.latest ?? of)(frame) : null;

  useLayoutEffect(() => {
    const series = entrants.map(({ paint }) => ({
      stroke: toCss(palette[paint]),
      width: 1.25,
      points: { show: false },
    }));
    const axes = [{ show: false }, { show: false }];
    return mountPlot(box.current, chart, {
      padding: [2, 0, 1, 0],
      axes,
      series: [{}, ...series],
      scales: { x: { time: false }, y: { range: () => [0, top.current] } },
    });
  }, [palette, paints]);

  const progress = entrants
    .map(({ record }) => record?.report?.digest ?? Math.ceil(record?.end ?? 0))
    .join();
  useLayoutEffect(() => {
    const capped = (frame: Frame) => {
      const value = of(frame);
      return value === null ? null : Math.min(Math.max(value, 0), quantity.top[1]);
    };
    const tables = entrants.map(({ record }): [number[], (number | null)[]] => {
      const frames = record?.frames ?? [];
      return [frames.map((each) => each.time), frames.map(capped)];
    });
    const values = tables
      .flatMap(([, values]) => values.map(Number).filter(Boolean))
      .sort((a, b) => a - b);
    // The browser compiles the planner during its first plans, and their spikes would flatten the rest.
    const highest = values[Math.floor((quantity.latest ? 0.95 : 1) * (values.length - 1))] ?? 0;
    top.current = Math.ceil(Math.max(highest, quantity.top[0]));
    chart.current?.batch(() => {
      chart.current?.setData(uPlot.join(tables), false);
      chart.current?.setScale("x", { min: 0, max: length });
    });
  }, [palette, paints, length, record, progress]);

  return (
    <div class="lane">
      <span>{label}</span>
      <b>{value === null ? "–" : `${Math.max(value, 0).toFixed(decimals)} ${unit}`}</b>
      <div ref={box} />
      <small>{`${top.current} ${unit}`}</small>
    </div>
  );
}
