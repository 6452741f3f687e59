import { Subject } from "rxjs";
import { compile } from "./compile.js";
import { asText } from "./describe.js";
import { loadDraft, saveDraft } from "./drafts.js";
import { lineOf } from "./execute.js";
import type { Program } from "./prepare.js";
import { Session } from "./session.js";

const TYPING_PAUSE_MS = 500;

function describeProblem(error: unknown): string {
  const line = lineOf(error);
  return line ? `${asText(error)} (line ${line})` : asText(error);
}

/** A scenario while it is open: its text, and the session of the last text that ran. A bad edit replaces nothing. */
export class Workbench {
  readonly changes = new Subject<void>();
  session: Session;
  /** Counts the sessions, so that the page knows a new one from the last. */
  generation = 0;
  source: string;
  /** What the running app threw. */
  problem: string | undefined;
  /** Why the text in the editor is not what runs. */
  editProblem: string | undefined;
  isCompiling = false;
  private pending: ReturnType<typeof setTimeout> | undefined;

  constructor(
    readonly id: string,
    readonly original: Program,
  ) {
    this.source = original.source;
    this.session = this.start(original);
    const draft = loadDraft(id);
    if (draft !== undefined) this.edit(draft, 0);
  }

  readonly report = (error: unknown): void => {
    this.problem = error === undefined ? undefined : describeProblem(error);
    this.changes.next();
  };

  edit(source: string, delay = TYPING_PAUSE_MS): void {
    saveDraft(this.id, source === this.original.source ? undefined : source);
    clearTimeout(this.pending);
    const pending = setTimeout(async () => {
      try {
        const program = source === this.original.source ? this.original : await compile(source);
        if (pending === this.pending) this.replaceSession(program);
      } catch (error) {
        if (pending === this.pending) this.editProblem = describeProblem(error);
      }
      if (pending === this.pending) this.isCompiling = false;
      this.changes.next();
    }, delay);
    Object.assign(this, { source, pending, isCompiling: true });
    this.changes.next();
  }

  close(): void {
    clearTimeout(this.pending);
    this.pending = undefined;
    this.session.lifetime.unsubscribe();
  }

  private replaceSession(program: Program): void {
    this.problem = this.editProblem = undefined;
    const next = this.start(program);
    this.session.lifetime.unsubscribe();
    this.session = next;
    this.generation++;
  }

  private start(program: Program): Session {
    const session = new Session(program, this.report);
    session.lifetime.add(session.changes.subscribe(() => this.changes.next()));
    return session;
  }
}
