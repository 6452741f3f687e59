import { LazyTimer, lazy, ticker } from "lazy-signals";
import { clock, ui } from "playground";

// Raised means "the wait is over", so the first send works.
const cooldown = LazyTimer.initializeRaised({
  clock,
  name: "cooldown",
});

// Press Watch on it, and it reruns at each expiry.
const quote = lazy(() => `${100 + clock.peek() / 1000} €`, {
  name: "quote",
  ttl: { seconds: 5 },
  clock,
});
quote.value;

const log = ui.log("Codes");
ui.button("Send code", () => {
  log(
    cooldown.resetIfRaisedSignal({ seconds: 3 })
      ? "sent"
      : "too soon",
  );
});

const second = ticker({ seconds: 1 }, { clock });
ui.output("Next code", () => {
  second.value; // only to run again each second
  const wait = Math.ceil(
    (cooldown.nextSignal - clock.peek()) / 1000,
  );
  return cooldown.value ? "now" : `in ${wait} s`;
});
