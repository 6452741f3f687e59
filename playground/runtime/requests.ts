import type { Host } from "./host.js";

const MOST_FINISHED = 5;

export interface Request {
  readonly id: number;
  readonly label: string;
  status: "pending" | "resolved" | "rejected" | "aborted";
  resolve(): void;
  reject(): void;
}

/** A server whose answers wait for the visitor. */
export class Requests {
  list: Request[] = [];
  private lastId = 0;

  constructor(private readonly host: Host) {}

  /** Resolves with `answer`, or fails, when the visitor says so. Aborting `signal` rejects it, as with `fetch`. */
  readonly send = <T>(label: string, answer: T, signal?: AbortSignal): Promise<T> =>
    new Promise((resolve, reject) => {
      const finish = (status: Request["status"], settle: () => void) => (): void => {
        if (request.status !== "pending") return;
        request.status = status;
        settle();
        this.changed();
      };
      const request: Request = {
        id: ++this.lastId,
        label,
        status: "pending",
        resolve: finish("resolved", () => resolve(answer)),
        reject: finish("rejected", () => reject(new Error("The server refused."))),
      };
      signal?.addEventListener(
        "abort",
        finish("aborted", () => reject(signal.reason)),
      );
      this.list.push(request);
      this.changed();
    });

  private changed(): void {
    const dropped = this.list.filter(({ status }) => status !== "pending").slice(0, -MOST_FINISHED);
    this.list = this.list.filter((request) => !dropped.includes(request));
    this.host.changes.next();
  }
}
