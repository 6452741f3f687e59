export { describeReason, describeValue } from "./describe.js";
export { type DevtoolsOptions, mountDevtools } from "./panel.js";
export { describeEvent, describeType } from "./timeline.js";
