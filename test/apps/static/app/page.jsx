import { dehydrate } from "lazy-signals/storage";
import { createStore } from "./store";
import { Greeting, Hydrate } from "./store-context";

export default async function Page() {
  const store = createStore("the build");
  await Promise.all([store.user.get(), store.feed.get()]);
  return (
    <Hydrate text={dehydrate(store)}>
      <Greeting />
    </Hydrate>
  );
}
