// Measures one piece of work on one subject, in a process of its own, and sends the cost of each round to its parent.
import { GRAPH_WORK } from "./graph.js";
import { KEYED_WORK } from "./keyed.js";
import { loadLibrary } from "./libraries.js";
import { LOCAL_WORK } from "./local.js";

const [work, subject, isMixed] = process.argv.slice(2);

async function measure() {
  if (isMixed) await (await import("./every-feature.js")).exerciseEveryFeature();
  if (work in GRAPH_WORK) return GRAPH_WORK[work](await loadLibrary(subject));
  if (work in LOCAL_WORK) return LOCAL_WORK[work](subject);
  if (work in KEYED_WORK) return KEYED_WORK[work](subject);
  const { GROWTH_WORK } = await import("./growth.js");
  if (work in GROWTH_WORK) return GROWTH_WORK[work](subject);
  return (await import("./scaling.js")).SCALING_WORK[work](Number(subject));
}

process.send(await measure());
