// The programs that tests run against, and where to find them.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

export const PROGRAMS = {
  chromium: {
    variable: "CHROMIUM_BIN",
    commands: ["chromium", "chromium-browser", "google-chrome"],
    debian: "chromium",
  },
  firefox: { variable: "FIREFOX_BIN", commands: ["firefox-esr", "firefox"], debian: "firefox-esr" },
  redis: { variable: "REDIS_SERVER_BIN", commands: ["redis-server"], debian: "redis-server" },
};

export function findOnPath(commands) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return commands.flatMap((command) => folders.map((folder) => join(folder, command))).find(existsSync);
}

export function findProgram(name) {
  const { variable, commands } = PROGRAMS[name];
  return process.env[variable] || findOnPath(commands);
}

export function missingMessage(name) {
  const { variable, commands } = PROGRAMS[name];
  return `${commands[0]} was not found. Install it, or set ${variable}, to run the tests that need it.`;
}
