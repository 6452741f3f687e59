import type { Push } from "../model.js";

export type Change = Omit<Push, "from" | "to">;

/** Tells the open pages what has changed. */
export class Changes {
  private readonly listeners = new Set<(push: Push) => void>();
  /** Differs after each change, and after a restart. */
  revision: string = crypto.randomUUID();

  publish(change: Change): void {
    const push = { ...change, from: this.revision, to: crypto.randomUUID() };
    this.revision = push.to;
    for (const listener of this.listeners) listener(push);
  }

  /** Server-sent events. The first has only the present revision. */
  stream(): Response {
    let send: (push: Push) => void;
    const body = new ReadableStream({
      start: (controller) => {
        const encoder = new TextEncoder();
        send = (push) => controller.enqueue(encoder.encode(`data: ${JSON.stringify(push)}\n\n`));
        send({ from: this.revision, to: this.revision });
        this.listeners.add(send);
      },
      cancel: () => void this.listeners.delete(send),
    });
    return new Response(body, { headers: { "content-type": "text/event-stream", "cache-control": "no-store" } });
  }
}
