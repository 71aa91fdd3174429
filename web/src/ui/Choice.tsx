import type { JSX } from "preact";

interface Props<Value> {
  label: string;
  value: Value;
  options: readonly { value: Value; text: string; help?: string }[];
  onChange: (value: Value) => void;
}

/** A row of radio buttons that looks like one control. */
export function Choice<Value extends string | number>({
  label,
  value,
  options,
  onChange,
}: Props<Value>): JSX.Element {
  return (
    <div class="choice" role="radiogroup" aria-label={label}>
      {options.map((option) => (
        <label key={option.value} title={option.help}>
          <input
            type="radio"
            name={label}
            checked={option.value === value}
            onChange={() => onChange(option.value)}
          />
          <span>{option.text}</span>
        </label>
      ))}
    </div>
  );
}
