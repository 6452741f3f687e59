import { closeStore } from "lazy-signals";
import { dehydrate } from "lazy-signals/storage";
import { renderToString } from "react-dom/server";
import { createApi, type Fetch } from "../api.js";
import type { User } from "../model.js";
import { createStore } from "../store.js";
import { App } from "../views/app.js";

/** One page, from a store that lives for this request. `revision` has to be from before anything is loaded. */
export async function renderPage(
  url: string,
  me: User | null,
  revision: string,
  fetch: Fetch,
): Promise<[html: string, status: 200 | 404]> {
  const store = createStore(createApi(fetch, me), me, url);
  try {
    await store.preload();
    const route = store.route.value;
    const isMissing = route.page === "unknown" || ("id" in route && store.issue(route.id).value === null);
    const html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Tracker, a lazy-signals demo</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="/assets/styles.css">
<script type="module" src="/assets/client.js"></script>
</head>
<body>
<div id="app">${renderToString(<App store={store} />)}</div>
<script id="session" type="application/json">${JSON.stringify({ me, revision }).replaceAll("<", "\\u003c")}</script>
<script id="store" type="application/json">${dehydrate(store, { omit: ["url"] })}</script>
</body>
</html>`;
    return [html, isMissing ? 404 : 200];
  } finally {
    closeStore(store);
  }
}
