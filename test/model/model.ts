// The contract, written as plainly as it can be: no subscriptions, no flags, no shortcuts. After every step it simply
// looks at every node.

export const FAILED = -1;

/** The value of a derived node. Which inputs it reads depends on the first, and small values are often equal. */
export function derive({ inputs, modulus }, read) {
  const first = read(inputs[0]) ?? 0;
  const rest = first % 2 ? inputs.slice(1, 2) : inputs.slice(1);
  return Math.abs(rest.reduce((sum, input) => sum + (read(input) ?? 0), first)) % modulus;
}

export const fails = (spec, value) => spec.mayFail && value === 2;
export const isLazy = ({ kind }) => kind === "lazy" || kind === "async";

export class Model {
  now = 0;

  constructor(specs) {
    this.nodes = specs.map((spec) => ({
      ...spec,
      value: { signal: 0, timer: false }[spec.kind],
      version: 0,
      seen: new Map(),
      forced: spec.inputs !== undefined,
      expiresAt: Infinity,
      deadline: Infinity,
      runs: 0,
      superseded: 0,
      readers: 0,
      events: [],
    }));
  }

  /** `remembering` also counts a node that was stale at any time since its last check. */
  isPending(node, remembering) {
    if (node.forced || (remembering && node.touched)) return true;
    return [...node.seen].some(([input, version]) => input.version !== version || this.isPending(input, remembering));
  }

  state(node, remembering) {
    if (!node.hasValue && !node.failed) return "empty";
    if (node.wasStale || this.isPending(node, remembering)) return "stale";
    return node.failed ? "failed" : "fresh";
  }

  markStale() {
    for (const node of this.nodes.filter(isLazy)) {
      if (node.expiresAt <= this.now) node.forced = true;
      const isEmpty = !node.hasValue && !node.failed && !node.load;
      if (node.touched || isEmpty || !this.isPending(node, true)) continue;
      node.touched = true;
      if (!node.load) node.events.push("invalidated");
    }
  }

  mustRun(node) {
    node.forced ||= [...node.seen].some(([input, version]) => {
      if (input.version === version) this.refresh(input);
      return input.version !== version;
    });
    if (!node.forced) node.touched = false;
    return node.forced;
  }

  supersede(node) {
    node.wasStale ||= node.touched;
    if (node.load) {
      node.events.push("invalidated");
      // From the twentieth in a row, loads run to their end. That is for the model in liveness.test.ts.
      if (++node.superseded === 20) this.isSparing = true;
    }
    node.load = undefined;
  }

  refresh(node) {
    if (!node.inputs || !this.mustRun(node)) return;
    if (node.kind === "async") this.supersede(node);
    Object.assign(node, { forced: false, touched: false, seen: new Map(), expiresAt: Infinity, runs: node.runs + 1 });
    const value = derive(node, (index) => {
      const result = this.read(index);
      node.seen.set(this.nodes[index], this.nodes[index].version);
      return result;
    });
    if (node.kind === "async") {
      node.load = { value };
      node.events.push("loading");
    } else this.finish(node, !fails(node, value), value);
  }

  finish(node, succeeded, value) {
    node.superseded = 0;
    node.events.push(succeeded ? "computed" : "failed");
    if (succeeded) this.hold(node, value);
    else {
      Object.assign(node, { failed: true, wasStale: false, load: undefined });
      if (node.kind !== "async") node.version++;
      else node.expiresAt = this.now + (node.ttl ?? Infinity);
    }
  }

  hold(node, value) {
    if (value !== node.value || (node.failed && node.kind !== "async")) node.version++;
    Object.assign(node, { value, hasValue: true, failed: false, wasStale: false, load: undefined });
    node.expiresAt = this.now + (node.ttl ?? Infinity);
  }

  read(index) {
    const node = this.nodes[index];
    this.refresh(node);
    if (node.kind === "timer") return +node.value;
    return node.failed && node.kind === "lazy" ? FAILED : node.value;
  }

  /** The end of a batch: readers keep their nodes current, and a load is dropped if an input really changed. */
  endBatch() {
    this.markStale();
    for (const node of this.nodes) if (node.readers) this.refresh(node);
    for (const node of this.nodes) if (node.load && this.mustRun(node)) this.supersede(node);
    this.markStale();
  }

  isRead(node) {
    return node.readers > 0 || this.nodes.some((other) => other.seen.has(node) && this.isRead(other));
  }

  abandon(node) {
    node.load = undefined;
    Object.assign(node, { forced: true, touched: node.wasStale });
  }

  write(node, value) {
    if (node.value !== value) node.version++;
    node.value = value;
  }

  setDeadline(node, deadline) {
    node.deadline = deadline;
    node.events.push("reset");
    this.write(node, deadline <= this.now);
    if (node.value) node.events.push("raised");
  }

  tick() {
    this.now++;
    for (const node of this.nodes) {
      if (node.deadline > this.now || node.value) continue;
      this.write(node, true);
      node.events.push("raised");
    }
    this.endBatch();
  }

  invalidate(node) {
    if (!node.overridden) node.forced = true;
  }

  set(node, value) {
    if (node.overridden) return;
    this.hold(node, value);
    for (const input of node.seen.keys()) node.seen.set(input, input.version);
    Object.assign(node, { forced: false, touched: false });
    node.events.push("set");
  }

  override(node, value) {
    node.overridden = false;
    this.set(node, value);
    Object.assign(node, { overridden: true, seen: new Map(), expiresAt: Infinity });
  }

  reset(node) {
    if (!node.hasValue && !node.failed && !node.load && !node.touched) return;
    Object.assign(node, { value: undefined, hasValue: false, failed: false, overridden: false, wasStale: false });
    Object.assign(node, { forced: true, touched: false, load: undefined, seen: new Map(), expiresAt: Infinity });
    node.version++;
    node.events.push("reset");
  }
}
