// The async context: what `AsyncLocalStorage` holds on a server, such as the user of a request. A browser has none, and
// there every function here does next to nothing.

/** Node's `AsyncResource`, which remembers the context in which it was made. */
export interface Context {
  runInAsyncScope<T>(run: () => T): T;
}

interface Host {
  process?: { getBuiltinModule?(name: string): { AsyncResource: new (type: string) => Context } | undefined };
}

const AsyncResource = (globalThis as Host).process?.getBuiltinModule?.("node:async_hooks")?.AsyncResource;

export const hasContexts = !!AsyncResource;

export const captureContext = (): Context | undefined => AsyncResource && new AsyncResource("lazy-signals");

/** The context in which the library was loaded, which is no request's. */
export const rootContext = captureContext();

/** Runs `run` in `context`. It never carries on as the current request. */
export function enter(context: Context | undefined, run: () => void): void {
  if (!context) return void run();
  let hasRun = false;
  try {
    context.runInAsyncScope(() => {
      hasRun = true;
      run();
    });
  } catch (error) {
    if (hasRun || context === rootContext) throw error;
    // workerd refuses to enter the context of another request.
    enter(rootContext, run);
  }
}
