import {
  configurable,
  lazyOf,
  lazyProperty,
  signal,
} from "lazy-signals";
import { show, ui } from "playground";

class Texts {
  constructor(readonly locale: string) {}
}

const texts = configurable((locale: string) => new Texts(locale), {
  name: "texts",
});

class Page {
  @lazyProperty get greeting() {
    return texts.value.locale === "en" ? "Hello" : "Hei";
  }

  @lazyProperty get months() {
    return new Intl.DateTimeFormat(texts.value.locale, {
      month: "long",
    });
  }
}

const page = new Page();
show(lazyOf(page, "greeting"));
show(lazyOf(page, "months"));

const locale = signal("en", { name: "locale" });
const log = ui.log("Greetings");
ui.input("Locale", locale, ["en", "nb"]);
ui.button("Set up", () => texts.setup(locale.value));
ui.button("Greet", () => log(page.greeting));
ui.output("Configured", () => texts.isConfigured);
ui.output("Built", () => texts.isValueCreated);
