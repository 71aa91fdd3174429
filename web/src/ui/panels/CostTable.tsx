import type { JSX } from "preact";
import { written } from "../../views/candidates";

export type Terms = [name: string, cost: number][];

export const totalOf = (terms: Terms = []): number =>
  terms.reduce((total, [, cost]) => total + cost, 0);

interface Props {
  caption: string;
  terms: Terms;
  /** The length of a cost's bar, from 0 to 1. */
  share: (cost: number) => number;
  /** The winner's terms, which stand beside these. */
  winner?: Terms;
}

/** The terms of one cost, and their total. */
export function CostTable({ caption, terms, share, winner }: Props): JSX.Element {
  const withTotal = (some: Terms) =>
    new Map(some.length > 1 ? [...some, ["Total", totalOf(some)]] : some);
  const [own, other] = [withTotal(terms), winner && withTotal(winner)];
  // The winner may have terms that were never worked out for this one.
  const names = other && other.size > own.size ? other.keys() : own.keys();
  const cell = (cost: number | undefined) => (cost === undefined ? "–" : written(cost));
  return (
    <table class="costs">
      <thead>
        <tr>
          <th scope="col" colSpan={2}>
            {caption}
          </th>
          {other ? (
            ["This", "Winner"].map((name) => (
              <th key={name} scope="col" class="figure">
                {name}
              </th>
            ))
          ) : (
            <td />
          )}
        </tr>
      </thead>
      <tbody>
        {[...names].map((name) => (
          <tr key={name}>
            <th scope="row">{name}</th>
            <td>
              <i
                class={(own.get(name) ?? 0) < 0 ? "reward" : undefined}
                style={{ width: `${100 * share(own.get(name) ?? 0)}%` }}
              />
            </td>
            <td class="figure">{cell(own.get(name))}</td>
            {other && <td class="figure muted">{cell(other.get(name))}</td>}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
