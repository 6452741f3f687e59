// @vitest-environment happy-dom
import "@angular/compiler";
import { Component, createComponent, provideZonelessChangeDetection } from "@angular/core";
import { toSignal } from "@angular/core/rxjs-interop";
import { createApplication } from "@angular/platform-browser";
import { observeValue } from "lazy-signals/rxjs";
import { failOnConsoleOutput, testFramework } from "../support/frameworks";
import { settle } from "../support/observe";

failOnConsoleOutput();

const application = await createApplication({ providers: [provideZonelessChangeDetection()] });
let mounted = 0;

async function act(change) {
  change();
  await settle();
  await application.whenStable();
}

async function mount(source, hostElement) {
  const Show = Component({ selector: `show-${mounted++}`, template: "{{ shown() }}" })(
    class {
      shown = toSignal(observeValue(source), { requireSync: true });
    },
  );
  const component = createComponent(Show, { environmentInjector: application.injector, hostElement });
  await act(() => application.attachView(component.hostView));
  return () => component.destroy();
}

testFramework({ act, showValue: mount, showState: (source, element) => mount(() => source.state, element) });
