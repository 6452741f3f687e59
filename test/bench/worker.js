// Measures one piece of work on one subject, in a process of its own, and sends the cost of each round to its parent.
import { GRAPH_WORK } from "./graph.js";
import { KEYED_WORK } from "./keyed.js";
import { loadLibrary } from "./libraries.js";
import { LOCAL_WORK } from "./local.js";

const [work, subject, isMixed] = process.argv.slice(2);

/** Each is imported only when the work is in none before it, so that the hot paths run in a process that has little else. */
const LATER = {
  growth: "GROWTH_WORK",
  stores: "STORE_WORK",
  live: "LIVE_WORK",
  persist: "PERSIST_WORK",
  forms: "FORM_WORK",
};

async function measure() {
  if (isMixed) await (await import("./every-feature.js")).exerciseEveryFeature();
  if (work in GRAPH_WORK) return GRAPH_WORK[work](await loadLibrary(subject));
  if (work in LOCAL_WORK) return LOCAL_WORK[work](subject);
  if (work in KEYED_WORK) return KEYED_WORK[work](subject);
  const { SCALING_WORK } = await import("./scaling.js");
  if (work in SCALING_WORK) return SCALING_WORK[work](Number(subject));
  for (const [file, name] of Object.entries(LATER)) {
    const { [name]: table } = await import(`./${file}.js`);
    if (work in table) return table[work](subject);
  }
  throw new Error(`There is no work named "${work}".`);
}

process.send(await measure());
