/** Shared by the build and the page, so that an edit is compiled exactly as the original was. */
export const COMPILE_OPTIONS = { loader: "ts", format: "cjs", target: "es2022" } as const;
