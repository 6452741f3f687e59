import { serve } from "@hono/node-server";
import { Hono } from "hono";
import type { Fetch } from "../api.js";
import { Changes } from "./changes.js";
import { openDatabase } from "./database.js";
import { renderPage } from "./render.js";
import { createRoutes, userOf } from "./routes.js";

export function start({ port, file, assets }: { port: number; file: string; assets: Map<string, string> }): void {
  const sql = openDatabase(file);
  const changes = new Changes();
  const app: Hono = new Hono()
    .route("/api", createRoutes(sql, changes))
    .get("/assets/:name", (context) => {
      const name = context.req.param("name");
      const text = assets.get(name);
      return text
        ? context.body(text, 200, { "content-type": name.endsWith(".css") ? "text/css" : "text/javascript" })
        : context.notFound();
    })
    .get("*", async (context) => {
      const { pathname, search } = new URL(context.req.url);
      // The store asks the same endpoints as in the browser, with this visitor's cookie, and with no socket between.
      const cookie = context.req.header("cookie") ?? "";
      const fetch: Fetch = (path, init) => app.request(path, { ...init, headers: { ...init.headers, cookie } });
      const [html, status] = await renderPage(pathname + search, userOf(sql, context), changes.revision, fetch);
      // A page is one user's, so Back must not bring it up for the next.
      return context.html(html, status, { "cache-control": "no-store" });
    });
  serve({ fetch: app.fetch, hostname: "127.0.0.1", port }, (address) =>
    console.log(`The tracker is at http://127.0.0.1:${address.port}`),
  );
}
