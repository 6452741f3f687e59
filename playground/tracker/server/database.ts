import Database from "libsql";
import { STATUSES } from "../model.js";

const TABLES = `
  CREATE TABLE users (id INTEGER PRIMARY KEY, name TEXT NOT NULL);
  CREATE TABLE sessions (token TEXT PRIMARY KEY, userId INTEGER NOT NULL REFERENCES users);
  CREATE TABLE issues (
    id INTEGER PRIMARY KEY, authorId INTEGER NOT NULL REFERENCES users, title TEXT NOT NULL UNIQUE, body TEXT NOT NULL,
    status TEXT NOT NULL DEFAULT 'open', version INTEGER NOT NULL DEFAULT 1
  );
  CREATE TABLE steps (
    id INTEGER PRIMARY KEY AUTOINCREMENT, issueId INTEGER NOT NULL REFERENCES issues, place INTEGER NOT NULL,
    text TEXT NOT NULL, isDone INTEGER NOT NULL
  );
  CREATE TABLE likes (issueId INTEGER REFERENCES issues, userId INTEGER REFERENCES users, PRIMARY KEY (issueId, userId));
  CREATE TABLE comments (
    id INTEGER PRIMARY KEY, issueId INTEGER NOT NULL REFERENCES issues, authorId INTEGER NOT NULL REFERENCES users, text TEXT NOT NULL
  );
  CREATE INDEX stepsOfIssue ON steps (issueId);
  CREATE INDEX commentsOfIssue ON comments (issueId);`;

/** Version 1 has keys that tell a repeated request, and each title in the form that a search compares. */
const TO_VERSION_1 = `
  ALTER TABLE issues ADD COLUMN key TEXT;
  ALTER TABLE issues ADD COLUMN foldedTitle TEXT;
  ALTER TABLE comments ADD COLUMN key TEXT;
  CREATE UNIQUE INDEX issueKeys ON issues (authorId, key);
  CREATE UNIQUE INDEX commentKeys ON comments (authorId, key);
  PRAGMA user_version = 1;`;

/** SQLite's own `lower` knows only ASCII, and it cuts a text short at a NUL. */
export const fold = (text: string): string => text.normalize("NFC").toLowerCase().replaceAll("\0", "\uFFFD");

type Parameter = string | number | null;

/** Every value reaches SQLite as a bound parameter. */
export interface Sql {
  all<Row>(sql: string, ...parameters: Parameter[]): Row[];
  /** Returns the id of the row that it inserted, if it did. */
  run(sql: string, ...parameters: Parameter[]): number;
  /** Makes all of the changes, or if `change` throws, none. */
  atomically<T>(change: () => T): T;
}

const PARTS = [
  "Search",
  "Export",
  "Sign-in",
  "The calendar",
  "Billing",
  "The editor",
  "Upload",
  "The inbox",
  "Sync",
  "Printing",
];
const FAULTS = ["is slow", "loses focus", "shows old data", "fails", "flickers", "ignores the locale", "hangs"];
const CASES = [
  "on a phone",
  "after a reload",
  "in dark mode",
  "when offline",
  "with long names",
  "for new accounts",
  "in a second tab",
  "at midnight",
  "with a screen reader",
];

function fill({ run }: Sql): void {
  for (const name of ["Demo Ann", "Demo Bo", "Demo Cy"]) run("INSERT INTO users (name) VALUES (?)", name);
  for (let id = 1; id <= 10_000; id++) {
    const pick = (words: readonly string[]): string => words[id % words.length] as string;
    const title = `${pick(PARTS)} ${pick(FAULTS)} ${pick(CASES)} in build ${id}`;
    const status = STATUSES[Math.floor(id / 2) % 3] as string;
    const body = "A generated issue, to have something to search, scroll and edit.";
    run(
      "INSERT INTO issues (id, authorId, title, body, status) VALUES (?, ?, ?, ?, ?)",
      id,
      1 + (id % 3),
      title,
      body,
      status,
    );
    if (id % 3 === 2) run("INSERT INTO likes VALUES (?, 3)", id);
    if (id % 5) continue;
    run("INSERT INTO comments (issueId, authorId, text) VALUES (?, 3, 'This happens here too.')", id);
    for (const [place, text] of ["Reproduce it", "Write a test", "Fix it"].entries()) {
      run(
        "INSERT INTO steps (issueId, place, text, isDone) VALUES (?, ?, ?, ?)",
        id,
        place,
        text,
        +(!place || status === "closed"),
      );
    }
  }
}

/** The first start fills the file, and later ones keep what is there. */
export function openDatabase(file: string): Sql {
  const database = new Database(file);
  const statements = new Map<string, ReturnType<typeof database.prepare>>();
  function prepared(text: string): ReturnType<typeof database.prepare> {
    if (!statements.has(text)) statements.set(text, database.prepare(text));
    return statements.get(text) as ReturnType<typeof database.prepare>;
  }
  const sql: Sql = {
    all: (text, ...parameters) => prepared(text).all(parameters) as never[],
    run: (text, ...parameters) => Number(prepared(text).run(parameters).lastInsertRowid),
    atomically: (change) => database.transaction(change)(),
  };
  if (!sql.all("SELECT 1 FROM sqlite_master WHERE name = 'issues'").length) {
    sql.atomically(() => {
      database.exec(TABLES);
      fill(sql);
    });
  }
  if (!sql.all<{ user_version: number }>("SELECT user_version FROM pragma_user_version")[0]?.user_version) {
    sql.atomically(() => {
      database.exec(TO_VERSION_1);
      for (const { id, title } of sql.all<{ id: number; title: string }>("SELECT id, title FROM issues"))
        sql.run("UPDATE issues SET foldedTitle = ? WHERE id = ?", fold(title), id);
    });
  }
  return sql;
}
