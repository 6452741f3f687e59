import type { ReactNode } from "react";
import { lastChange } from "../../../server/changes";
import { prefetch, requireUser } from "../../../server/session";
import { Hydrate } from "../../../store-context";
import { Profile } from "../../../views/profile";
import { Pushes } from "../../../views/pushes";

export default async function ProfilePage(): Promise<ReactNode> {
  const me = await requireUser();
  const since = lastChange();
  return (
    <Hydrate text={await prefetch(me, (store) => [store.user(me).get()])}>
      <Pushes since={since} />
      <Profile />
    </Hydrate>
  );
}
