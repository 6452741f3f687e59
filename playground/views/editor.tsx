import { javascript } from "@codemirror/lang-javascript";
import { syntaxHighlighting } from "@codemirror/language";
import { classHighlighter } from "@lezer/highlight";
import { basicSetup, EditorView } from "codemirror";
import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";

interface EditorProps {
  source: string;
  onEdit(source: string): void;
}

export function Editor(props: EditorProps): JSX.Element {
  const parent = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView | undefined>(undefined);
  const latest = useRef(props);
  latest.current = props;

  useLayoutEffect(() => {
    const reportEdits = EditorView.updateListener.of(({ docChanged, state }) => {
      if (docChanged && state.doc.toString() !== latest.current.source) latest.current.onEdit(state.doc.toString());
    });
    view.current = new EditorView({
      parent: parent.current as HTMLElement,
      doc: latest.current.source,
      extensions: [
        basicSetup,
        javascript({ typescript: true }),
        // Classes, so that the colours come from the page's light or dark theme.
        syntaxHighlighting(classHighlighter),
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ "aria-label": "Source of the scenario", tabindex: "0" }),
        reportEdits,
      ],
    });
    return () => view.current?.destroy();
  }, []);

  useLayoutEffect(() => {
    const shown = view.current?.state.doc;
    if (shown?.toString() === props.source) return;
    view.current?.dispatch({ changes: { from: 0, to: shown?.length, insert: props.source } });
  }, [props.source]);

  return <div class="editor" ref={parent} />;
}
