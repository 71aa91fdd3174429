import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { Report } from "../../flight/types";
import type { Address } from "../../scenario/outline";
import { inWords, valueAt } from "../../scenario/outline";
import { fittingMethods, METHOD, TASK } from "../../scenario/settings";
import type { Entrant } from "../../state/comparison";
import { differences } from "../../state/comparison";
import type { Tunable } from "../../state/playground";
import type { Studio } from "../../state/studio";
import { Choice } from "../Choice";
import { IconButton } from "../Icon";
import { Control } from "./Fields";

const ARRANGEMENTS = [
  { value: "overlaid", text: "Overlaid" },
  { value: "apart", text: "Side by side" },
];

const FIGURES: [string, (report: Report) => number | null, number][] = [
  ["Nearest pass, m", (report) => report.min_distance, 2],
  ["To obstacles, m", (report) => report.min_clearance, 2],
  ["Flight time, s", (report) => report.flight_time, 1],
  ["Effort, m/s", (report) => report.effort, 1],
  ["Median plan, ms", (report) => report.timings.replan_median_ms || null, 1],
];

export function ComparePanel({ studio }: { studio: Studio }): JSX.Element {
  const { comparison, playground } = studio;
  const { entrants } = comparison;
  return (
    <aside class="panel comparing" aria-label="Comparison">
      <Choice
        label="Arrangement"
        value={comparison.isSideBySide ? "apart" : "overlaid"}
        options={ARRANGEMENTS}
        onChange={(value) => (comparison.isSideBySide = value === "apart")}
      />
      <div class="scroll">
        {playground.fault === null ? (
          <Results entrants={entrants} />
        ) : (
          <p class="warning">Not flown: {playground.fault}</p>
        )}
        {entrants.map(({ label, paint, record, error, variation }) => {
          const reason = error ?? record?.report?.failure?.sentence;
          return (
            (reason ?? variation) && (
              <div key={paint} class="entrant">
                <p>
                  <Name {...{ label, paint }} /> {reason ?? record?.report?.summary}
                </p>
                {variation && (
                  <IconButton
                    icon="close"
                    label={`Remove ${label}`}
                    onClick={() => comparison.remove(variation)}
                  />
                )}
              </div>
            )
          );
        })}
        <fieldset class="adding">
          <legend>Other methods</legend>
          {fittingMethods(playground.outline)
            .filter((value) => value !== valueAt(playground.outline, METHOD))
            .map((value) => {
              const isIn = comparison.has({ ...METHOD, value });
              return (
                <label key={value}>
                  <input
                    type="checkbox"
                    checked={isIn}
                    disabled={!isIn && comparison.isFull}
                    onChange={() => comparison[isIn ? "remove" : "add"]({ ...METHOD, value })}
                  />
                  {value}
                </label>
              );
            })}
        </fieldset>
        <OtherSetting studio={studio} />
      </div>
    </aside>
  );
}

function Name({ label, paint }: Pick<Entrant, "label" | "paint">): JSX.Element {
  return (
    <b>
      <i class="dot" style={{ background: `var(--${paint})` }} />
      {label}
    </b>
  );
}

function Results({ entrants }: { entrants: Entrant[] }): JSX.Element {
  const reports = entrants.map(({ record }) => record?.report);
  const row = (label: string, values: string[]) => (
    <tr key={label}>
      <th scope="row">{label}</th>
      {values.map((value, place) => (
        <td key={place}>{value}</td>
      ))}
    </tr>
  );
  return (
    <div class="results" tabIndex={0} role="group" aria-label="Results">
      <table>
        <thead>
          <tr>
            <td />
            {entrants.map(({ label, paint }) => (
              <th key={paint} scope="col">
                <b style={{ borderColor: `var(--${paint})` }}>{label}</b>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          <tr>
            <th scope="row">Outcome</th>
            {reports.map((report, place) => (
              <td key={place} data-result={report?.outcome}>
                {report ? inWords(report.outcome) : entrants[place]?.error ? "–" : "Flying…"}
              </td>
            ))}
          </tr>
          {FIGURES.map(([label, of, decimals]) =>
            row(
              label,
              reports.map((report) => (report && of(report)?.toFixed(decimals)) ?? "–"),
            ),
          )}
        </tbody>
        <tbody>
          <tr>
            <th scope="rowgroup" colSpan={entrants.length + 1}>
              Settings that differ
            </th>
          </tr>
          {differences(entrants).map(({ label, values }) => row(label, values))}
        </tbody>
      </table>
    </div>
  );
}

/** Adds a flight that has another value for any one setting. */
function OtherSetting({ studio: { comparison, playground } }: { studio: Studio }): JSX.Element {
  const { outline } = playground;
  const [address, setAddress] = useState<Address>({ table: "pilot", key: "margin" });
  const [chosen, setChosen] = useState<number | string | null>(null);
  const value = chosen ?? valueAt(outline, address) ?? 0;
  const withValue = <Entry extends { key: string }>(entries: Entry[]) =>
    entries.map((entry) => (entry.key === address.key ? { ...entry, value } : entry));
  const trial: Tunable = {
    outline: {
      ...outline,
      tables: outline.tables.map((table) => ({
        ...table,
        choices: withValue(table.choices),
        numbers: withValue(table.numbers),
      })),
    },
    tune: (_, next) => (setChosen(next), true),
  };
  const options = useMemo(
    () =>
      outline.tables
        .filter(({ is_used, name }) => is_used && name !== TASK.table)
        .map(({ name, title, choices, numbers }) => (
          <optgroup key={name} label={title}>
            {[...choices, ...numbers].map(({ key }) => (
              <option
                key={key}
                value={`${name} ${key}`}
              >{`${title}: ${key.replaceAll("_", " ")}`}</option>
            ))}
          </optgroup>
        )),
    [outline],
  );
  const choose = (words: string) => {
    const [table = "", key = ""] = words.split(" ");
    setAddress({ table, key });
    setChosen(null);
  };
  const isNew = value !== valueAt(outline, address) && !comparison.has({ ...address, value });
  return (
    <fieldset class="adding setting">
      <legend>Another setting</legend>
      <select
        aria-label="Setting"
        value={`${address.table} ${address.key}`}
        onChange={({ currentTarget }) => choose(currentTarget.value)}
      >
        {options}
      </select>
      <Control of={trial} address={address} label="Value" />
      <button
        disabled={!isNew || comparison.isFull}
        onClick={() => comparison.add({ ...address, value })}
      >
        {comparison.isFull ? "Five flights is the most" : "Add this flight"}
      </button>
    </fieldset>
  );
}
