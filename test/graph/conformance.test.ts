import { batch, computed, effect, lazy, signal, untracked } from "lazy-signals";
import { setExpect, testSuite } from "reactive-framework-test-suite";
import { describe, expect, test } from "vitest";

setExpect(expect);

function frameworkOn(derive) {
  return {
    signal(initial) {
      const source = signal(initial);
      return {
        read: () => source.value,
        write(value) {
          source.value = value;
        },
      };
    },
    computed(compute) {
      const derived = derive(compute);
      return { read: () => derived.value };
    },
    effect,
    batch,
    untracked,
    run: (body) => body(),
  };
}

function passesOnComputed(check) {
  try {
    check(frameworkOn(computed));
    return true;
  } catch {
    return false;
  }
}

// The behavioural section has no right answers: it only reports which way a framework goes.
const sections = testSuite.filter(({ type }) => type !== "behavioral");
const cases = sections
  .flatMap((section) => Object.entries(section.cases))
  .filter(([, check]) => passesOnComputed(check));

describe("reactive-framework-test-suite, with every derived node a lazy", () => {
  test("a plain computed passes enough of it to be the bar", () => {
    expect(cases.length).toBeGreaterThanOrEqual(155);
  });

  test.each(cases)("%s", (_, check) => {
    check(frameworkOn(lazy));
  });
});
