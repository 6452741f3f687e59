import type { ComponentChildren, JSX } from "preact";

interface PanelProps {
  title: string;
  tools: ComponentChildren;
  children: ComponentChildren;
}

export function Panel({ title, tools, children }: PanelProps): JSX.Element {
  return (
    <section class={`panel ${title.toLowerCase()}`} aria-label={title}>
      <div class="panel-head">
        <h2>{title}</h2>
        {tools}
      </div>
      {children}
    </section>
  );
}
