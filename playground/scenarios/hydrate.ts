import { lazyAsync, signal } from "lazy-signals";
import { dehydrate, hydrate } from "lazy-signals/storage";
import { ui } from "playground";

const GREETINGS = { en: "Hello", nb: "Hei" };

function createStore(side: string) {
  const locale = signal<"en" | "nb">("en", {
    name: `${side} locale`,
  });
  const greeting = lazyAsync(() => GREETINGS[locale.value], {
    name: `${side} greeting`,
  });
  return { locale, greeting };
}

const server = createStore("server");
await server.greeting.get();

// Its loader has never run, yet it knows what it depends on.
const browser = createStore("browser");
hydrate(browser, dehydrate(server));

ui.input("Locale", browser.locale, ["en", "nb"]);
ui.output("Greeting", () => browser.greeting.cached);
