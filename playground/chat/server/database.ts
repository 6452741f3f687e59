import Database from "libsql";

const TABLES = `
  CREATE TABLE users (id INTEGER PRIMARY KEY, name TEXT NOT NULL);
  CREATE TABLE sessions (token TEXT PRIMARY KEY, user INTEGER NOT NULL REFERENCES users);
  CREATE TABLE channels (id TEXT PRIMARY KEY);
  CREATE TABLE messages (
    seq INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, channel TEXT NOT NULL REFERENCES channels,
    author INTEGER NOT NULL REFERENCES users, text TEXT NOT NULL,
    isPinned INTEGER NOT NULL DEFAULT 0, isDeleted INTEGER NOT NULL DEFAULT 0
  );
  CREATE INDEX byChannel ON messages (channel, seq);
  CREATE TABLE reactions (message TEXT NOT NULL, emoji TEXT NOT NULL, user INTEGER NOT NULL, UNIQUE (message, emoji, user));
  CREATE TABLE reads (user INTEGER NOT NULL, channel TEXT NOT NULL, seq INTEGER NOT NULL, PRIMARY KEY (user, channel));
  CREATE TABLE changes (id INTEGER PRIMARY KEY AUTOINCREMENT, kind TEXT NOT NULL, subject TEXT NOT NULL);
  INSERT INTO users (name) VALUES ('Demo A'), ('Demo B'), ('Demo C');
  INSERT INTO channels VALUES ('general'), ('random'), ('help');
  WITH RECURSIVE counter (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM counter WHERE n < 406)
  INSERT INTO messages (id, channel, author, text, isPinned)
  SELECT 'sample-' || n, iif(n <= 400, 'general', 'random'), 1 + n % 3, 'Sample message ' || n, n = 40 FROM counter;
  INSERT INTO reads SELECT id, 'general', 400 FROM users;
`;

/** The first start fills the file, and later ones keep what is there. */
function open(): Database.Database {
  const database = new Database(process.env.CHAT_DATABASE ?? "chat.sqlite");
  const isNew = !database.prepare("SELECT 1 FROM sqlite_master WHERE name = 'messages'").get();
  if (isNew) database.exec(`BEGIN; ${TABLES} COMMIT;`);
  return database;
}

// Next.js loads a module once for the pages, and once more for the routes.
const shared = globalThis as { chatDatabase?: Database.Database };

/** Runs a statement, and gives its rows. */
export function sql<Row = never>(text: string, ...parameters: unknown[]): Row[] {
  shared.chatDatabase ??= open();
  const statement = shared.chatDatabase.prepare(text);
  if (/^\s*SELECT/.test(text)) return statement.all(parameters) as Row[];
  statement.run(parameters);
  return [];
}
