// The tracker's rules, over the database.
import { Refusal } from "../api.js";
import type { Comment, Draft, Filter, Issue, Page, Row, Status, User } from "../model.js";
import type { Sql } from "./database.js";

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
    const where = "issues.id < ? AND ? IN ('', status) AND instr(lower(title), lower(?)) > 0";
    const query = `SELECT ${ROW} WHERE ${where} ORDER BY issues.id DESC LIMIT ${PAGE_SIZE + 1}`;
    const rows = this.sql.all<Row>(query, me?.id ?? null, before, status, search).map(withBoolean);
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
      "SELECT comments.id, name AS author, text FROM comments JOIN users ON users.id = authorId WHERE issueId = ? ORDER BY comments.id";
    return this.sql.all(query, id);
  }

  comment(me: User, id: number, text: string): void {
    this.sql.run("INSERT INTO comments (issueId, authorId, text) VALUES (?, ?, ?)", this.find(me, id).id, me.id, text);
  }

  like(me: User, id: number, isLiked: boolean): void {
    const change = isLiked
      ? "INSERT OR IGNORE INTO likes VALUES (?, ?)"
      : "DELETE FROM likes WHERE issueId = ? AND userId = ?";
    this.sql.run(change, this.find(me, id).id, me.id);
  }

  setStatus(me: User, id: number, status: Status): void {
    const isUnfinished = this.find(me, id).checklist.some(({ isDone }) => !isDone);
    if (status === "closed" && isUnfinished)
      throw new Refusal(`#${id} cannot be closed until its checklist is done.`, 409);
    this.sql.run("UPDATE issues SET status = ? WHERE id = ?", status, id);
  }

  /** With no `id` it makes a new issue. */
  save(me: User, id: number | undefined, draft: Draft): Issue {
    const { sql } = this;
    return sql.atomically(() => {
      const old = id === undefined ? undefined : this.find(me, id);
      if (old && old.version !== draft.version) {
        throw new Refusal("Someone else has just saved this issue. Look over their changes, and save again.", 409);
      }
      this.checkFields(id, draft);
      const issueId =
        id ?? sql.run("INSERT INTO issues (authorId, title, body) VALUES (?, ?, ?)", me.id, draft.title, draft.body);
      if (old)
        sql.run(
          "UPDATE issues SET title = ?, body = ?, version = version + 1 WHERE id = ?",
          draft.title,
          draft.body,
          issueId,
        );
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

  private checkFields(id: number | undefined, { title, checklist }: Draft): void {
    const [twin] = this.sql.all<Row>("SELECT id FROM issues WHERE title = ? AND id IS NOT ?", title, id ?? null);
    const issues = checklist.flatMap(({ text }, index) =>
      checklist.findIndex((step) => step.text === text) < index
        ? [{ path: `checklist.${index}.text`, message: "This step is listed twice." }]
        : [],
    );
    if (twin) issues.push({ path: "title", message: `#${twin.id} has this title already.` });
    if (issues.length) throw new Refusal("The issue was not saved. See the marked fields.", 422, issues);
  }
}
