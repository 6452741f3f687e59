import type { JSX } from "preact";

export type Tone = "good" | "old" | "bad" | "busy" | "none";

/** Each state and event has a shape as well as a colour, so that nothing depends on seeing the colour. */
const LOOKS: Record<string, [tone: Tone, shape: string]> = {};
for (const [tone, shape, words] of [
  ["good", "●", "fresh clean computed loaded verified succeeded resolved saved"],
  ["old", "◐", "stale dirty invalidated deleted"],
  ["bad", "✕", "failed rejected saveFailed"],
  ["busy", "◇", "loading saving started pending waiting new"],
  ["busy", "■", "set changed previewed"],
  ["old", "▲", "raised"],
  ["none", "⊘", "aborted purged evicted"],
] as const) {
  for (const word of words.split(" ")) LOOKS[word] = [tone, shape];
}

export const lookOf = (word = ""): [tone: Tone, shape: string] => LOOKS[word] ?? ["none", "○"];

export function Badge({ word }: { word: string }): JSX.Element {
  const [tone, shape] = lookOf(word);
  return (
    <span class="badge" data-tone={tone} data-shape={shape}>
      {word}
    </span>
  );
}
