import type { JSX } from "preact";
import type { IconName } from "./iconShapes";
import { shapeOf } from "./iconShapes";

export function Icon({ name }: { name: IconName }): JSX.Element {
  const { look, path } = shapeOf(name);
  return (
    <svg class={look} viewBox="0 0 24 24" aria-hidden="true">
      <path d={path} />
    </svg>
  );
}

interface Props {
  icon: IconName;
  label: string;
  disabled?: boolean;
  onClick: () => void;
}

export function IconButton({ icon, label, disabled, onClick }: Props): JSX.Element {
  return (
    <button class="square" aria-label={label} title={label} disabled={disabled} onClick={onClick}>
      <Icon name={icon} />
    </button>
  );
}
