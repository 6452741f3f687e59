// The last line of .ci/run. Arguments: vitest's JSON report, its exit status, and how many other steps failed.
import { existsSync, readFileSync } from "node:fs";

const [report, testStatus, failedSteps] = process.argv.slice(2);
const { numPassedTests = 0, numFailedTests = 0 } = existsSync(report) ? JSON.parse(readFileSync(report, "utf8")) : {};
// A run can fail with no failed test: a file that does not load, or an unhandled rejection.
const failed = Math.max(numFailedTests, testStatus === "0" ? 0 : 1) + Number(failedSteps);
console.log(`${numPassedTests} passed, ${failed} failed`);
process.exit(failed ? 1 : 0);
