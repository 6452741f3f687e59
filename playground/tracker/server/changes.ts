/** Tells the open pages which tags have changed. */
export class Changes {
  private readonly listeners = new Set<(tags: string[]) => void>();
  /** Differs after each change, and after a restart. */
  revision: string = crypto.randomUUID();

  publish(...tags: string[]): void {
    this.revision = crypto.randomUUID();
    for (const listener of this.listeners) listener(tags);
  }

  /** Server-sent events. A page that is not at this revision has missed something, and is first told to doubt everything. */
  stream(since: string | undefined): Response {
    let send: (tags: string[]) => void;
    const body = new ReadableStream({
      start: (controller) => {
        const encoder = new TextEncoder();
        send = (tags) => controller.enqueue(encoder.encode(`data: ${JSON.stringify(tags)}\n\n`));
        send(since === this.revision ? [] : ["server"]);
        this.listeners.add(send);
      },
      cancel: () => void this.listeners.delete(send),
    });
    return new Response(body, { headers: { "content-type": "text/event-stream", "cache-control": "no-store" } });
  }
}
