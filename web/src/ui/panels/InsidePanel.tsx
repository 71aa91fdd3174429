import type { JSX } from "preact";
import type { Studio } from "../../state/studio";
import { written } from "../../views/candidates";
import type { Step } from "../../views/cycle";
import { IconButton } from "../Icon";
import { Candidates } from "./Candidates";
import { CostTable, totalOf } from "./CostTable";

/** Steps through one planning cycle. */
export function InsidePanel({
  studio: { inspection, playground, player },
}: {
  studio: Studio;
}): JSX.Element {
  const { cycle, step, place, number, isPlaying } = inspection;
  const [plans, steps] = [playground.record?.plans ?? [], cycle?.steps ?? []];
  const isOnRoute = playground.record?.world.method === "jink" && steps.some(({ costs }) => costs);
  let waiting = player.isPlaying
    ? "Pause the flight to look inside its latest plan."
    : "Flying to that cycle…";
  if (plans.length === 0 && playground.isFlown)
    waiting =
      "This method made no plan in this flight. It reacts anew in every cycle: see its layers in Fly.";
  return (
    <aside class="panel" aria-label="Inside a planning cycle">
      <div class="pager">
        <IconButton
          icon="back"
          label="Earlier plan"
          disabled={number <= 0}
          onClick={() => inspection.turnTo(plans[number - 1])}
        />
        <h2>
          {number < 0
            ? "No plan"
            : `Plan ${number + 1} of ${plans.length}, at ${plans[number]?.toFixed(2) ?? ""} s`}
        </h2>
        <IconButton
          icon="on"
          label="Later plan"
          disabled={number + 1 >= plans.length}
          onClick={() => inspection.turnTo(plans[number + 1])}
        />
      </div>
      <div class="scroll cycle">
        {step ? (
          <>
            <ol class="stages">
              {[...new Set(steps.map(({ stage }) => stage))].map((stage) => (
                <li key={stage}>
                  <button
                    aria-current={stage === step.stage ? "step" : undefined}
                    onClick={() => inspection.go(steps.findIndex((each) => each.stage === stage))}
                  >
                    {stage}
                  </button>
                </li>
              ))}
            </ol>
            <div class="pager">
              <IconButton
                icon={isPlaying ? "pause" : "play"}
                label={isPlaying ? "Stop stepping" : "Run the steps"}
                onClick={() => (isPlaying ? inspection.go(place) : inspection.play())}
              />
              <input
                type="range"
                aria-label="Step"
                max={steps.length - 1}
                value={place}
                onInput={({ currentTarget }) => inspection.go(currentTarget.valueAsNumber)}
              />
              <IconButton
                icon="back"
                label="Step back"
                disabled={place === 0}
                onClick={() => inspection.go(place - 1)}
              />
              <IconButton
                icon="on"
                label="Step on"
                disabled={place + 1 === steps.length}
                onClick={() => inspection.go(place + 1)}
              />
            </div>
            <p class="note">{step.note}</p>
            {place === 0 && isOnRoute && (
              <p class="muted">
                In this cycle jink flew its route. Its MPC runs only while the route is unsafe, so
                choose a plan at the start of a dodge to see the rollouts.
              </p>
            )}
            {step.selection && (
              <Candidates
                selection={step.selection}
                shown={inspection.pointed}
                onPoint={(place) => (inspection.pointed = place)}
              />
            )}
            {step.costs && <Costs step={step} all={steps.filter(({ costs }) => costs)} />}
          </>
        ) : (
          <p class="muted">{waiting}</p>
        )}
      </div>
    </aside>
  );
}

/** Each term of the present iteration, and the total through all of them. Both scales are logarithmic. */
function Costs({ step, all }: { step: Step; all: Step[] }): JSX.Element {
  const levels = all.map(({ costs }) => Math.log10(1 + totalOf(costs)));
  const [low, high] = [Math.min(...levels), Math.max(...levels)];
  const points = levels.map((level, at) => [
    4 + (292 * at) / Math.max(all.length - 1, 1),
    56 - (52 * (level - low)) / Math.max(high - low, 1e-6),
  ]);
  const [x, y] = points[all.indexOf(step)] ?? [];
  return (
    <>
      <CostTable
        caption="Cost terms, m²/s⁵, on a logarithmic scale"
        terms={step.costs ?? []}
        share={(cost) => Math.log10(1 + Math.max(cost, 0)) / high}
      />
      <figure class="descent">
        <svg viewBox="0 0 300 60" aria-hidden="true">
          <polyline points={points.join(" ")} />
          <circle cx={x} cy={y} r={3.5} />
        </svg>
        <figcaption>{`The total, from ${written(totalOf(all[0]?.costs))} at first to ${written(totalOf(all.at(-1)?.costs))} at last`}</figcaption>
      </figure>
    </>
  );
}
