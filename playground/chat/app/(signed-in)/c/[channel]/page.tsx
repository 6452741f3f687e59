import { notFound } from "next/navigation";
import { type ReactNode, Suspense } from "react";
import { idSchema, type Message } from "../../../../model";
import { lastChange } from "../../../../server/changes";
import { channelsOf } from "../../../../server/queries";
import { prefetch, requireUser } from "../../../../server/session";
import { Hydrate } from "../../../../store-context";
import { ChannelView } from "../../../../views/channel";
import { Pushes } from "../../../../views/pushes";

interface Props {
  params: Promise<{ channel: string }>;
  searchParams: Promise<{ at?: string | string[] }>;
}

export default async function ChannelPage({ params, searchParams }: Props): Promise<ReactNode> {
  const [me, { channel }, query] = await Promise.all([requireUser(), params, searchParams]);
  if (!channelsOf(me).some(({ id }) => id === channel)) notFound();
  const at = idSchema.safeParse(query.at).data ?? null;
  const since = lastChange();
  const text = prefetch(me, (store) => {
    const loadAuthors = (messages: Message[]) => Promise.all(messages.map(({ author }) => store.user(author).get()));
    const pages = store.messages(channel, at).get();
    return [
      pages.then((all) => loadAuthors(all.flatMap((page) => page.messages))),
      store.pinned(channel).get().then(loadAuthors),
    ];
  });
  return (
    <Suspense fallback={<p>Loading #{channel}…</p>}>
      <Hydrate text={text}>
        <Pushes since={since} />
        <ChannelView key={`${channel} ${at}`} channel={channel} at={at} />
      </Hydrate>
    </Suspense>
  );
}
