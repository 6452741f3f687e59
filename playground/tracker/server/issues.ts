// The tracker's rules, over the database.
import { Refusal } from "../api.js";
import type { Comment, Draft, Filter, Issue, NewComment, Page, Row, Status, User } from "../model.js";
import { fold, type Sql } from "./database.js";

const PAGE_SIZE = 30;
const ROW = `issues.id, title, status, users.name AS author,
  (SELECT count(*) FROM likes WHERE issueId = issues.id) AS likes,
  EXISTS (SELECT 1 FROM likes WHERE issueId = issues.id AND userId = ?) AS isLiked
  FROM issues JOIN users ON users.id = authorId`;

const withBoolean = <T extends Row>(row: T): T => ({ ...row, isLiked: !!row.isLiked });

export class Issues {
  constructor(private readonly sql: Sql) {}

  /** Newest first. The cursor is the last id of the page before, so a new issue shifts no later page. */
  page(me: User | null, { search, status }: Filter, before: number): Page {
    const where = "issues.id < ? AND ? IN ('', status) AND instr(foldedTitle, ?) > 0";
    const query = `SELECT ${ROW} WHERE ${where} ORDER BY issues.id DESC LIMIT ${PAGE_SIZE + 1}`;
    const rows = this.sql.all<Row>(query, me?.id ?? null, before, status, fold(search)).map(withBoolean);
    return { rows: rows.slice(0, PAGE_SIZE), next: rows[PAGE_SIZE] ? (rows[PAGE_SIZE - 1] as Row).id : null };
  }

  find(me: User | null, id: number): Issue {
    const [issue] = this.sql.all<Issue>(`SELECT body, version, ${ROW} WHERE issues.id = ?`, me?.id ?? null, id);
    if (!issue) throw new Refusal(`There is no issue #${id}.`, 404);
    const steps = this.sql.all<Draft["checklist"][number]>(
      "SELECT id, text, isDone FROM steps WHERE issueId = ? ORDER BY place",
      id,
    );
    return { ...withBoolean(issue), checklist: steps.map((step) => ({ ...step, isDone: !!step.isDone })) };
  }

  comments(id: number): Comment[] {
    const query =
      "SELECT coalesce(key, '#' || comments.id) AS key, name AS author, text FROM comments JOIN users ON users.id = authorId WHERE issueId = ? ORDER BY comments.id";
    return this.sql.all(query, id);
  }

  comment(me: User, id: number, { key, text }: NewComment): void {
    const insert = "INSERT OR IGNORE INTO comments (issueId, authorId, key, text) VALUES (?, ?, ?, ?)";
    this.sql.run(insert, this.find(me, id).id, me.id, key ?? null, text);
  }

  like(me: User, id: number, isLiked: boolean): Partial<Row> {
    const change = isLiked
      ? "INSERT OR IGNORE INTO likes VALUES (?, ?)"
      : "DELETE FROM likes WHERE issueId = ? AND userId = ?";
    this.sql.run(change, this.find(me, id).id, me.id);
    return { id, isLiked, likes: this.find(me, id).likes };
  }

  setStatus(me: User, id: number, status: Status): Partial<Row> {
    const isUnfinished = this.find(me, id).checklist.some(({ isDone }) => !isDone);
    if (status === "closed" && isUnfinished) throw new Refusal("It cannot be closed until its checklist is done.", 409);
    this.sql.run("UPDATE issues SET status = ? WHERE id = ?", status, id);
    return { id, status };
  }

  /** With no `given` id it makes a new issue, unless an earlier request with the draft's key has made that. */
  save(me: User, given: number | undefined, draft: Draft): Issue {
    const { sql } = this;
    const { key = null, title, body } = draft;
    return sql.atomically(() => {
      const id = given ?? sql.all<Row>("SELECT id FROM issues WHERE authorId = ? AND key = ?", me.id, key)[0]?.id;
      const old = id === undefined ? undefined : this.find(me, id);
      if (given !== undefined && old?.version !== draft.version) {
        throw new Refusal("Someone else has just saved this issue. Look over their changes, and save again.", 409);
      }
      this.checkFields(old, draft);
      const insert = "INSERT INTO issues (authorId, key, title, body, version) VALUES (?, ?, ?, '', 0)";
      const issueId = id ?? sql.run(insert, me.id, key, title);
      const update = "UPDATE issues SET title = ?, foldedTitle = ?, body = ?, version = version + 1 WHERE id = ?";
      sql.run(update, title, fold(title), body, issueId);
      // A step keeps its id only if that is one of this issue's, and only once.
      const ownIds = new Set<unknown>(old?.checklist.map((step) => step.id));
      sql.run("DELETE FROM steps WHERE issueId = ?", issueId);
      for (const [place, step] of draft.checklist.entries()) {
        sql.run(
          "INSERT INTO steps VALUES (?, ?, ?, ?, ?)",
          ownIds.delete(step.id) ? step.id : null,
          issueId,
          place,
          step.text,
          +step.isDone,
        );
      }
      return this.find(me, issueId);
    });
  }

  private checkFields(old: Issue | undefined, { title, checklist }: Draft): void {
    const [twin] = this.sql.all<Row>("SELECT id FROM issues WHERE title = ? AND id IS NOT ?", title, old?.id ?? null);
    const issues = checklist.flatMap(({ text }, index) =>
      checklist.findIndex((step) => step.text === text) < index
        ? [{ path: `checklist.${index}.text`, message: "This step is listed twice." }]
        : [],
    );
    if (old?.status === "closed" && checklist.some(({ isDone }) => !isDone))
      issues.push({ path: "checklist", message: "The issue is closed. Finish each step, or reopen it first." });
    if (twin) issues.push({ path: "title", message: `#${twin.id} has this title already.` });
    if (issues.length) throw new Refusal("See the marked fields.", 422, issues);
  }
}
