declare const api: ReturnType<typeof import("../../playground/runtime/example-api").createApi>;
