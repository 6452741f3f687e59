import type { JSX } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { seconds } from "../runtime/describe.js";
import type { Session } from "../runtime/session.js";

const FRAME_MS = 100;

export function ClockControls({ session }: { session: Session }): JSX.Element {
  const [isPlaying, setPlaying] = useState(false);
  useLayoutEffect(() => {
    if (!isPlaying) return undefined;
    const id = setInterval(() => {
      session.changes.next();
      session.clock.advance(FRAME_MS);
    }, FRAME_MS);
    return () => clearInterval(id);
  }, [isPlaying, session]);

  return (
    <fieldset class="clock" aria-label="Virtual clock">
      <span class="hint">Clock</span>
      <span role="timer">{seconds(session.clock.peek())}</span>
      <button type="button" onClick={() => setPlaying(!isPlaying)}>
        {isPlaying ? "Pause" : "Play"}
      </button>
      <button type="button" onClick={() => session.act(() => session.clock.advance({ seconds: 1 }))}>
        Step 1 s
      </button>
    </fieldset>
  );
}
