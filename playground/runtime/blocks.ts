/** A code block of the manual. A `label` after its language says that it needs something more than to be run. */
export interface Block {
  /** Such as "async-2". A link opens it in the playground by that. */
  id: string;
  language: string;
  label: string;
  code: string;
  /** The heading that it is under. */
  heading: string;
  /** The line after it. */
  caption: string;
}

export function blocksIn(file: string, markdown: string): Block[] {
  const page = /([\w-]+)\.md$/.exec(file)?.[1]?.toLowerCase();
  const matches = markdown.matchAll(/^```(tsx?|svelte) ?(\w*)\n(.*?)^```\n*([^\n`]*)/gms);
  return Array.from(matches, ({ 1: language = "", 2: label = "", 3: code = "", 4: caption = "", index }, rank) => {
    const heading =
      markdown
        .slice(0, index)
        .match(/(?<=^#+ ).*/gm)
        ?.at(-1) ?? "";
    return {
      id: `${page}-${rank + 1}`,
      label: language === "svelte" ? language : label,
      language,
      code,
      heading,
      caption,
    };
  });
}
