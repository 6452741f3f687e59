// These tests drive whole apps, and build one with Next.js. That takes too long for `npm test`. `npm run test:apps` runs them.
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: { include: ["test/apps/*.test.ts"], fileParallelism: false, testTimeout: 120_000, hookTimeout: 300_000 },
});
