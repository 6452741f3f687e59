// What the library hands on from signals-core and does not use itself. Here, a bundle that needs none of it imports none.
export { createModel as createCoreModel, signal } from "@preact/signals-core";
