import { type ComponentProps, type ReactNode, useRef, useState } from "react";

type Props = Omit<ComponentProps<"select">, "value"> & { value: string; onChoose(value: string): void };

/** A select whose choice has consequences. The arrow keys only move in it, and Enter or leaving it chooses. */
export function Choice({ value, onChoose, ...rest }: Props): ReactNode {
  const [passing, setPassing] = useState<string>();
  const isByKey = useRef(false);
  function choose(chosen: string | undefined): void {
    setPassing(undefined);
    if (chosen !== undefined && chosen !== value) onChoose(chosen);
  }
  return (
    <select
      {...rest}
      value={passing ?? value}
      onKeyDown={(event) => {
        if (event.key === "Escape") setPassing(undefined);
        else if (event.key === "Enter" && passing !== undefined) {
          event.preventDefault();
          choose(passing);
        } else isByKey.current = !["Enter", " ", "Tab"].includes(event.key);
      }}
      onKeyUp={() => Object.assign(isByKey, { current: false })}
      onPointerDown={() => Object.assign(isByKey, { current: false })}
      onChange={({ target }) => (isByKey.current ? setPassing(target.value) : choose(target.value))}
      onBlur={() => choose(passing)}
    />
  );
}
