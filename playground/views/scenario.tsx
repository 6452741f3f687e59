import { Fragment, type JSX } from "preact";
import { useLayoutEffect, useReducer, useState } from "preact/hooks";
import { auditTime } from "rxjs";
import { Workbench } from "../runtime/workbench.js";
import type { Scenario } from "../scenarios/index.js";
import { App } from "./app.js";
import { ClockControls } from "./clock.js";
import { Editor } from "./editor.js";
import { Graph } from "./graph.js";
import { Panel } from "./panel.js";
import { RequestList } from "./requests.js";
import { TimelineView } from "./timeline.js";

function useWorkbench({ id, program }: Scenario): Workbench {
  const [workbench] = useState(() => new Workbench(id, program));
  const [, redraw] = useReducer<number, void>((count) => count + 1, 0);
  useLayoutEffect(() => {
    // Drawing again a moment later shows what followed in microtasks with no event, such as an abandoned load.
    const subscription = workbench.changes.subscribe(redraw);
    subscription.add(workbench.changes.pipe(auditTime(0)).subscribe(redraw));
    // An error that edited code throws later has no caller to catch it.
    function showInPlace(event: ErrorEvent | PromiseRejectionEvent): void {
      event.preventDefault();
      workbench.report("reason" in event ? event.reason : (event.error ?? event.message));
    }
    for (const type of ["error", "unhandledrejection"] as const) {
      addEventListener(type, showInPlace);
      subscription.add(() => removeEventListener(type, showInPlace));
    }
    return () => {
      subscription.unsubscribe();
      workbench.close();
    };
  }, [workbench]);
  return workbench;
}

/** They float, so that they are always in view and move nothing. */
function Problems({ workbench }: { workbench: Workbench }): JSX.Element {
  const { problem, editProblem, isOriginalRunning } = workbench;
  return (
    <div class="problems">
      {editProblem !== undefined && (
        <div class="problem" role="alert">
          <p>{editProblem}</p>
          <span class="hint">
            {isOriginalRunning ? "The original scenario is running." : "Your last edit that worked is still running."}
          </span>
        </div>
      )}
      {problem !== undefined && (
        <div class="problem" role="alert">
          <p>{problem}</p>
          <button type="button" onClick={() => workbench.report(undefined)}>
            Dismiss
          </button>
        </div>
      )}
    </div>
  );
}

export function ScenarioView({ scenario }: { scenario: Scenario }): JSX.Element {
  const workbench = useWorkbench(scenario);
  const { session, source, original, isCompiling } = workbench;
  const sourceTools = (
    <>
      <span class="hint" role="status">
        {isCompiling ? "Compiling…" : source === original.source ? "Edit it, and it reruns" : "Edited"}
      </span>
      <button type="button" onClick={() => workbench.edit(source, 0)}>
        Rerun
      </button>
      <button type="button" onClick={() => workbench.edit(original.source, 0)}>
        Restore
      </button>
    </>
  );

  return (
    <main tabIndex={-1}>
      <div class="intro">
        <h1>{scenario.title}</h1>
        <p>
          <b>Try</b> <span>{scenario.try}</span>
        </p>
        <p>
          <b>Notice</b> <span>{scenario.notice}</span>
        </p>
      </div>
      <div class="stage">
        <Fragment key={workbench.generation}>
          <Panel title="App" tools={<ClockControls session={session} />}>
            <App session={session} />
            <RequestList session={session} />
          </Panel>
          <Panel title="Graph" tools={<span class="hint">Looking runs nothing. A run draws its edges.</span>}>
            <Graph session={session} />
          </Panel>
          <Panel title="Timeline" tools={<span class="hint">From the RxJS streams</span>}>
            <TimelineView marbles={session.timeline.marbles} />
          </Panel>
        </Fragment>
      </div>
      <Panel title="Source" tools={sourceTools}>
        <Editor source={source} onEdit={(text) => workbench.edit(text)} />
      </Panel>
      <Problems workbench={workbench} />
    </main>
  );
}
