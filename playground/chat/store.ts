// All of the client's state. A Server Component makes one to load into, and the browser has one for each sign-in.
import { batched, defineStore, entity, family, lazyAsync, mutation, paged, signal, tracked } from "lazy-signals";
import { type Api, Refusal } from "./api";
import type { Channel, Cursor, Message, Page, Push, User } from "./model";
import { append, matches, place, profileSchema, withReaction } from "./model";

function chat(me: number, api: Api) {
  const messageRows = entity<Message>("message");
  const channelRows = entity<Channel>("channel");
  const userRows = entity<User>("user");

  const channels = lazyAsync(() => api.channels(), { tags: [channelRows.in((all) => all)] });
  const loadUser = batched((ids: number[]) => api.users(ids), { id: (user) => user.id, max: 100 });
  const user = family((id: number) => lazyAsync(() => loadUser(id), { tags: [userRows.in((one) => one)] }));
  const messages = family((channel: string, at: string | null) =>
    paged(({ direction }, cursor: Cursor) => api.messages(channel, cursor, direction), {
      first: at,
      next: (page) => page.newer,
      previous: (page) => page.older,
      max: 10,
      items: (page) => page.messages,
      tags: [messageRows.in((page) => page.messages)],
    }),
  );
  const listOf = (load: () => Promise<Message[]>) => lazyAsync(load, { tags: [messageRows.in((all) => all)] });
  const pinned = family((channel: string) => listOf(() => api.pinned(channel)));
  const search = family((text: string) => listOf(() => api.search(text)), { max: 10 });

  const listsOf = (channel: string) =>
    [...messages.entries()].flatMap(([[its], list]) => (its === channel ? [list] : []));

  function receiveMessage(message: Message | null): void {
    if (!message) return;
    messageRows.merge(message);
    for (const list of listsOf(message.channel)) list.update((pages) => append(pages, message));
    pinned.find(message.channel)?.update((old) => place(old, message, message.isPinned));
    for (const [[text], found] of search.entries()) found.update((old) => place(old, message, matches(message, text)));
  }

  function receive(push: Push): void {
    if (push.message) receiveMessage(push.message);
    if (push.deleted) messageRows.remove(push.deleted);
    if (push.user) userRows.merge(push.user);
    if (push.channel) channelRows.merge(push.channel);
  }

  const write = { durable: true, confirm: receiveMessage };
  const writes = {
    send: mutation(api.send, {
      ...write,
      preview(show, sent) {
        const message: Message = { ...sent, seq: Infinity, author: me, isPinned: false, reactions: [] };
        const lists = new Set([messages(sent.channel, null), ...listsOf(sent.channel)]);
        for (const list of lists) show(list, (pages: Page[]) => append(pages, message));
      },
    }),
    edit: mutation(api.edit, {
      ...write,
      preview: (show, id, text) => show(messageRows(id), (old) => ({ ...old, text })),
    }),
    react: mutation(api.react, {
      ...write,
      preview: (show, id, emoji, isOn) => show(messageRows(id), (old) => withReaction(old, emoji, me, isOn)),
    }),
    pin: mutation(api.pin, {
      ...write,
      preview: (show, id, isPinned) => show(messageRows(id), (old) => ({ ...old, isPinned })),
    }),
    remove: mutation(api.remove, {
      durable: true,
      preview: (show, id) => show(messageRows(id), () => null),
      confirm: (_, id) => messageRows.remove(id),
    }),
  };
  const markRead = mutation(api.markRead, { confirm: channelRows.merge, queue: (channel) => channel });
  const rename = mutation(api.rename, { confirm: userRows.merge });

  const drafts = {
    message: family((_channel: string) => tracked({ text: "" })),
    profile: family((id: number) => {
      const record = tracked({ name: "" }, { schema: profileSchema });
      record.follow(user(id), ({ name }) => ({ name }));
      return record;
    }),
  };

  const notice = signal("");
  return { me, api, channels, user, messages, pinned, search, writes, markRead, rename, drafts, notice, receive };
}

export type Store = ReturnType<typeof chat>;

export const createStore = defineStore(chat, {
  retry: { attempts: 2, when: (error) => !(error instanceof Refusal && error.status < 500) },
  onError(error, { store }) {
    store.notice.value = error instanceof Refusal ? error.message : "The server could not be reached.";
  },
});
