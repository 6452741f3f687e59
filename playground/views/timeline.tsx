import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { seconds } from "../runtime/describe.js";
import type { Marble } from "../runtime/timeline.js";
import { Badge, lookOf } from "./badge.js";

/** Events go in the order of delivery and not to scale, since most happen in the same instant. */
function Marbles({ marbles }: { marbles: Marble[] }): JSX.Element {
  const scroller = useRef<HTMLDivElement>(null);
  const lanes = [...new Set(marbles.map(({ lane }) => lane))];

  // Measured before the new marbles are in. Someone who has scrolled back is left there.
  const { scrollLeft = 0, clientWidth = 0, scrollWidth = 0 } = scroller.current ?? {};
  const isAtEnd = scrollLeft + clientWidth >= scrollWidth - 4;
  useLayoutEffect(() => {
    if (isAtEnd) scroller.current?.scrollTo({ left: scroller.current.scrollWidth });
  });

  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard has to be able to scroll it.
    <div class="scroller" ref={scroller} role="img" aria-label="Marbles of the events in the log" tabIndex={0}>
      <div class="marbles" style={{ gridTemplateColumns: `max-content repeat(${marbles.length}, max-content) 1fr` }}>
        {lanes.map((lane, index) => [
          <span key={`track ${lane}`} class="track" style={{ gridRow: index + 2 }} />,
          <span key={`lane ${lane}`} class="lane" style={{ gridRow: index + 2 }}>
            {lane}
          </span>,
        ])}
        {marbles.map(({ id, time, lane, type, detail }, index) => [
          time !== marbles[index - 1]?.time && (
            <span key={`time ${id}`} class="instant" style={{ gridColumn: index + 2, gridRowEnd: lanes.length + 2 }}>
              {seconds(time)}
            </span>
          ),
          <span
            key={id}
            class="marble"
            title={`${type} ${detail}`}
            data-tone={lookOf(type)[0]}
            data-shape={lookOf(type)[1]}
            style={{ gridRow: lanes.indexOf(lane) + 2, gridColumn: index + 2 }}
          >
            <small>{detail || type}</small>
          </span>,
        ])}
      </div>
    </div>
  );
}

export function TimelineView({ marbles }: { marbles: Marble[] }): JSX.Element {
  if (!marbles.length) return <p class="hint nothing">Nothing has happened yet.</p>;
  return (
    <>
      <Marbles marbles={marbles} />
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard has to be able to scroll it. */}
      <ol class="log" aria-label="Event log, newest first" tabIndex={0}>
        {marbles.toReversed().map(({ id, time, lane, type, detail }) => (
          <li key={id}>
            <span class="hint">{seconds(time)}</span> <code>{lane}</code> <Badge word={type} /> <span>{detail}</span>
          </li>
        ))}
      </ol>
    </>
  );
}
