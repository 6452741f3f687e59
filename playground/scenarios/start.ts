import { LazyTimer, lazy, signal } from "lazy-signals";
import { clock, ui } from "playground";

const price = signal(20, { name: "price" });

const subtotal = lazy(() => price.value * 2, { name: "subtotal" });
const total = lazy(() => subtotal.value + 5, { name: "total" });
const receipt = lazy(() => `Pay ${total.value} €`, {
  name: "receipt",
});

// Only a read runs a factory. This one runs all three.
receipt.value;

// A deadline as a signal: no callback, and nothing to clean up.
const offer = LazyTimer.initialize(
  { seconds: 3 },
  { clock, name: "offer" },
);

ui.input("Price of a ticket", price);
// `cached` and `state` are reactive, and they run nothing.
ui.output(
  "Receipt",
  () => `${receipt.cached ?? "None"} (${receipt.state})`,
);
ui.output("Offer", () => (offer.value ? "over" : "open"));
