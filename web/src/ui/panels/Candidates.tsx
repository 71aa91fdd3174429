import type { JSX, TargetedPointerEvent } from "preact";
import { useMemo } from "preact/hooks";
import type { Selection } from "../../flight/types";
import { clamp } from "../../flight/vectors";
import { colourOf, written } from "../../views/candidates";
import type { ColourName } from "../../views/palette";
import { CostTable, totalOf } from "./CostTable";

const MEANINGS: Partial<Record<ColourName, string>> = {
  vehicle: "winner",
  safe: "no fault found",
  blocked: "blocked",
  search: "not checked",
  cheap: "under 1",
  fair: "under 2",
  risky: "under 4",
  costly: "over 4",
};

interface Props {
  selection: Selection;
  /** The place of the candidate that is described. */
  shown: number;
  onPoint: (place: number) => void;
}

/** Every candidate of a round as a bar, and the cost terms of the one that is pointed at. */
export function Candidates({ selection, shown, onPoint }: Props): JSX.Element {
  const { candidates, chosen, unit } = selection;
  const { order, title, bars, counts } = useMemo(() => chartOf(selection), [selection]);
  const rank = order.indexOf(shown);
  const { terms = [], values = [], note } = candidates[shown] ?? {};
  const name = `Candidate ${rank + 1} of ${order.length}${shown === chosen ? ", the winner" : ""}`;
  const largest = Math.max(totalOf(terms), ...terms.map(([, cost]) => Math.abs(cost)), 1e-9);

  const pointAt = (rank: number) => onPoint(order[clamp(rank, 0, order.length - 1)] ?? shown);
  const point = ({ currentTarget, clientX }: TargetedPointerEvent<SVGSVGElement>) => {
    const { left, width } = currentTarget.getBoundingClientRect();
    pointAt(Math.floor((order.length * (clientX - left)) / width));
  };
  return (
    <>
      {order.length > 1 && (
        <figure class="candidates">
          <figcaption>{`${title} Point at a bar, or at a line in the scene.`}</figcaption>
          <svg
            viewBox={`0 0 ${order.length} 1`}
            preserveAspectRatio="none"
            aria-hidden="true"
            onPointerDown={point}
            onPointerMove={point}
          >
            <rect class="cursor" x={rank} width={1} height={1} />
            {bars}
          </svg>
          <input
            type="range"
            aria-label="Candidate"
            aria-valuetext={`${name}. ${terms.length > 0 ? `Cost ${written(totalOf(terms))}. ` : ""}${note}`}
            max={order.length - 1}
            value={rank}
            onInput={({ currentTarget }) => pointAt(currentTarget.valueAsNumber)}
          />
          <ul>
            {counts.map(([colour, count]) => (
              <li key={colour}>
                <i class="swatch" style={{ color: `var(--${colour})` }} />
                {`${MEANINGS[colour]}: ${count}`}
              </li>
            ))}
          </ul>
        </figure>
      )}
      <section class="candidate" aria-label="The candidate that is pointed at">
        <h3>{name}</h3>
        {terms.length > 0 && (
          <CostTable
            caption={unit ? `Cost terms, ${unit}` : "Cost terms"}
            terms={terms}
            share={(cost) => Math.abs(cost) / largest}
            winner={shown === chosen ? undefined : candidates[chosen ?? -1]?.terms}
          />
        )}
        <p>{note}</p>
        <dl>
          {values.map(([name, value, unit]) => (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{`${written(value)} ${unit}`}</dd>
            </div>
          ))}
        </dl>
      </section>
    </>
  );
}

function chartOf(selection: Selection) {
  const { candidates } = selection;
  const costs = candidates.map(({ cost }) => cost ?? 0);
  const order = [...costs.keys()];
  // The gaze's directions are never checked, and are easier to read in the order of their angles.
  const isChecked = candidates.some(({ layer }) => layer);
  if (isChecked) order.sort((a, b) => (costs[a] ?? 0) - (costs[b] ?? 0));
  const lowest = Math.min(...costs);
  const level = (cost: number) => Math.log1p(cost - lowest);
  const highest = level(Math.max(...costs));

  const counts = new Map<ColourName, number>();
  const gap = order.length > 60 ? 0 : 0.1;
  const bars = order.map((place, rank) => {
    const colour = colourOf(selection, place);
    const height = 0.15 + 0.85 * (highest > 0 ? level(costs[place] ?? 0) / highest : 0);
    counts.set(colour, (counts.get(colour) ?? 0) + 1);
    const fill = `var(--${colour})`;
    return <rect x={rank + gap} y={1 - height} width={1 - 2 * gap} {...{ height, fill }} />;
  });
  const span = `Costs from ${written(lowest)} to ${written(Math.max(...costs))}, on a logarithmic scale.`;
  return {
    order,
    title: highest > 0 ? span : "",
    bars: <g>{bars}</g>,
    counts: isChecked ? [...counts] : [],
  };
}
