/** The inspector's controls. Each `onChange` returns whether the value was taken. */

import type { ComponentChildren, JSX } from "preact";
import { useId, useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { least } from "../../flight/vectors";
import type { Address } from "../../scenario/outline";
import { inWords, tableOf } from "../../scenario/outline";
import { methodNamed } from "../../scenario/settings";
import type { Tunable } from "../../state/playground";
import { stopsFor } from "./stops";

const HELP: Record<string, string> = {
  states: "True positions and velocities, all round",
  positions: "Noisy positions, all round",
  camera: "Only the colour and depth images of one camera",
};
const AXES = ["x", "y", "z"];

interface InputProps<Value> {
  value: Value;
  label: string;
  onChange: (value: Value) => boolean;
}

/** What is typed stays as it is until it is entered, though the page is drawn again on every frame. */
export function Input<Value extends number | string>({
  value,
  label,
  onChange,
}: InputProps<Value>): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  const isNumber = typeof value === "number";
  const show = () => input.current && (input.current.value = String(value));
  useLayoutEffect(() => void show(), [value]);
  const enter = (text: string) => {
    const number = Number(text.trim().replace(",", ".").replace("−", "-") || NaN);
    if (
      !(isNumber ? Number.isFinite(number) && onChange(number as Value) : onChange(text as Value))
    )
      show();
  };
  return (
    <input
      ref={input}
      type="text"
      class={isNumber ? "number" : undefined}
      aria-label={label}
      onChange={({ currentTarget }) => enter(currentTarget.value)}
    />
  );
}

export function Row({
  label,
  doc,
  unit,
  children,
}: {
  label: string;
  doc?: string;
  unit?: string;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <div class="row" title={doc}>
      <span>{label}</span>
      {children}
      {unit !== undefined && <span class="unit">{unit}</span>}
    </div>
  );
}

interface SliderProps {
  label: string;
  unit: string;
  doc: string;
  value: number;
  stops: number[] | null;
  /** The token is the same through one drag. */
  onChange: (value: number, token?: object) => boolean;
}

export function Slider({ label, unit, doc, value, stops, onChange }: SliderProps): JSX.Element {
  const token = useRef({});
  const [place] = least(stops?.entries() ?? [], ([, stop]) => Math.abs(stop - value)) ?? [];
  return (
    <Row {...{ label, doc, unit }}>
      {stops ? (
        <input
          type="range"
          aria-label={`${label} slider`}
          aria-valuetext={`${value} ${unit}`}
          max={stops.length - 1}
          value={place}
          onInput={({ currentTarget }) =>
            onChange(stops[currentTarget.valueAsNumber] ?? value, token.current)
          }
          onChange={() => (token.current = {})}
        />
      ) : (
        <i />
      )}
      <Input {...{ value, label, onChange }} />
    </Row>
  );
}

export function Vector({ value, label, onChange }: InputProps<number[]>): JSX.Element {
  return (
    <div class="vector">
      {value.map((part, axis) => (
        <span key={axis} data-axis={AXES[axis]}>
          <Input
            value={part}
            label={`${label} ${AXES[axis] ?? ""}`}
            onChange={(number) => onChange(value.with(axis, number))}
          />
        </span>
      ))}
    </div>
  );
}

export function Select({
  value,
  label,
  options,
  onChange,
}: InputProps<string> & { options: string[] }): JSX.Element {
  const id = useId();
  const help = (option: string) => HELP[option] ?? methodNamed(option)?.summary;
  return (
    <div class="row choosing">
      <label for={id}>{label}</label>
      <select
        id={id}
        value={value}
        title={help(value)}
        onChange={({ currentTarget }) => onChange(currentTarget.value)}
      >
        {options.map((option) => (
          <option key={option} title={help(option)}>
            {option}
          </option>
        ))}
      </select>
    </div>
  );
}

/** The control of any choice or setting, from its declaration in Rust. */
export function Control({
  of,
  address,
  label = inWords(address.key),
}: {
  of: Tunable;
  address: Address;
  label?: string;
}): JSX.Element | null {
  const table = tableOf(of.outline, address.table);
  const choice = table?.choices.find(({ key }) => key === address.key);
  const setting = table?.numbers.find(({ key }) => key === address.key);
  const stops = useMemo(
    () => (setting && setting.key !== "seed" ? stopsFor(setting) : null),
    [address.table, setting?.key],
  );
  const onChange = (value: number | string, token?: object) => of.tune(address, value, token);
  if (choice)
    return <Select value={choice.value} options={choice.options} {...{ label, onChange }} />;
  return setting ? (
    <Slider
      value={setting.value}
      unit={setting.unit}
      doc={setting.doc}
      {...{ label, stops, onChange }}
    />
  ) : null;
}
