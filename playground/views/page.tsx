import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { SCENARIOS, type Scenario } from "../scenarios/index.js";
import { ScenarioView } from "./scenario.js";

// The hash only ever picks from the scenarios and the manual's examples, so no code comes from the URL.
const scenarioInUrl = (): Scenario | undefined => SCENARIOS.find(({ id }) => `#${id}` === location.hash);

export function Page(): JSX.Element {
  const [current, setCurrent] = useState(scenarioInUrl() ?? SCENARIOS[0]);
  useEffect(() => {
    async function follow(): Promise<void> {
      const { hash } = location;
      const isExample = /^#[\w-]+-\d+$/.test(hash);
      const found = isExample
        ? await (await import("../scenarios/examples.js")).findExample(hash.slice(1))
        : scenarioInUrl();
      if (location.hash === hash) setCurrent(found ?? SCENARIOS[0]);
    }
    follow();
    addEventListener("hashchange", follow);
    return () => removeEventListener("hashchange", follow);
  }, []);
  useEffect(() => {
    document.title = `${current.label} · lazy-signals playground`;
  }, [current]);

  return (
    <>
      <header class="masthead">
        <button type="button" class="skip" onClick={() => document.querySelector("main")?.focus()}>
          Skip to the scenario
        </button>
        <p class="brand">
          <strong>lazy-signals</strong> <span>Work runs only when someone reads it.</span>
        </p>
        <nav aria-label="Scenarios">
          {SCENARIOS.map(({ id, label }) => (
            <a key={id} href={`#${id}`} aria-current={id === current.id ? "page" : undefined}>
              {label}
            </a>
          ))}
        </nav>
      </header>
      <ScenarioView key={current.id} scenario={current} />
    </>
  );
}
