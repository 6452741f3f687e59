import { Subject } from "rxjs";
import { compile } from "./compile.js";
import { loadDraft, markRunning, neverFinished, saveDraft } from "./drafts.js";
import { describeProblem } from "./execute.js";
import type { Program } from "./prepare.js";
import { Session } from "./session.js";

const TYPING_PAUSE_MS = 500;

/** A text counts as having finished its run if the page still answers this long after. */
const WATCH_MS = 200;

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
  isOriginalRunning = true;
  private pending: ReturnType<typeof setTimeout> | undefined;

  constructor(
    readonly id: string,
    readonly original: Program,
  ) {
    this.source = original.source;
    this.session = this.start(original);
    const draft = loadDraft(id);
    if (draft === undefined) return;
    this.source = draft;
    if (!neverFinished(id, draft)) this.edit(draft, 0);
    else
      this.editProblem =
        "The last run of this text never finished, so it has not been started. Edit it, or press Rerun.";
  }

  readonly report = (error: unknown): void => {
    const problem = error === undefined ? undefined : describeProblem(error);
    // An error that drawing itself throws would otherwise be drawn for ever.
    if (problem === this.problem) return;
    this.problem = problem;
    this.changes.next();
  };

  edit(source: string, delay = TYPING_PAUSE_MS): void {
    if (source !== this.source) saveDraft(this.id, source === this.original.source ? undefined : source, this.source);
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
    const markFinished = markRunning(this.id, program.source);
    // A page that can be left is not frozen either.
    addEventListener("pagehide", markFinished);
    setTimeout(() => {
      markFinished();
      removeEventListener("pagehide", markFinished);
    }, WATCH_MS);
    const next = this.start(program);
    this.isOriginalRunning = program === this.original;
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
