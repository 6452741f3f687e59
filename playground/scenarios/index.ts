import type { Program } from "../runtime/prepare.js";
import concurrency from "./concurrency.ts?scenario";
import crm from "./crm.ts?scenario";
import diamond from "./diamond.ts?scenario";
import eager from "./eager.ts?scenario";
import family from "./family.ts?scenario";
import form from "./form.ts?scenario";
import hydrate from "./hydrate.ts?scenario";
import load from "./load.ts?scenario";
import offline from "./offline.ts?scenario";
import pages from "./pages.ts?scenario";
import previews from "./previews.ts?scenario";
import push from "./push.ts?scenario";
import singleton from "./singleton.ts?scenario";
import start from "./start.ts?scenario";
import time from "./time.ts?scenario";
import window from "./window.ts?scenario";

export interface Scenario {
  /** Its URL hash. */
  id: string;
  label: string;
  title: string;
  try: string;
  notice: string;
  program: Program;
}

export const SCENARIOS: readonly [Scenario, ...Scenario[]] = [
  {
    id: "start",
    label: "Start here",
    title: "Know that it is out of date, without running it",
    try: "Change the price, press Read on receipt, then step the clock to three seconds.",
    notice:
      "The chain turns stale and says why while its run counts stay put; Read runs each once, and the timer raises on time.",
    program: start,
  },
  {
    id: "eager",
    label: "Lazy or eager",
    title: "Lazy against eager",
    try: "Type a few letters into the search, then press Read on lazyHits.",
    notice:
      "The eager search runs for every letter, just to know that it changed; the lazy one knows for free, and runs once.",
    program: eager,
  },
  {
    id: "diamond",
    label: "Diamond",
    title: "Staleness and its reason, through a diamond",
    try: "Change the score to 43 and read report, then change it to 57 and read again.",
    notice:
      "The reason names score, where the change began, and report reruns only when one of its inputs really differs.",
    program: diamond,
  },
  {
    id: "time",
    label: "Time",
    title: "A cooldown, and a value that expires",
    try: "Press Send code twice, step the clock to three seconds and send again, then go on to five.",
    notice:
      "The cooldown refuses until it is raised, and at five seconds quote turns stale as expired without running.",
    program: time,
  },
  {
    id: "load",
    label: "Mid-load",
    title: "An invalidation during a load",
    try: "Press Get user, pick another user while the request is pending, then resolve the new request.",
    notice: "The first request is aborted, and the caller who was already waiting gets the later answer.",
    program: load,
  },
  {
    id: "concurrency",
    label: "Concurrency",
    title: "Three ways for calls to overlap",
    try: "Press a button to call get() twice, and resolve the last request first.",
    notice:
      "Shared sends one request for both, race gives both the first success and aborts the rest, and independent gives each its own.",
    program: concurrency,
  },
  {
    id: "family",
    label: "Family",
    title: "A family with eviction and tags",
    try: "Open all four products, then invalidate the fruit.",
    notice: "The fourth pushes out the one used longest ago, and the tag makes only the fruit stale.",
    program: family,
  },
  {
    id: "previews",
    label: "Previews",
    title: "Two optimistic writes, of which one fails",
    try: "Add milk and tea, reject the milk, and resolve the tea and the reload.",
    notice: "Both show at once, the refusal takes back only the milk, and the tea never leaves the screen.",
    program: previews,
  },
  {
    id: "pages",
    label: "Pages",
    title: "One row's tag reloads one page",
    try: "Resolve the first page, load two more, then edit row c.",
    notice: "Only the page that has the row is requested again.",
    program: pages,
  },
  {
    id: "window",
    label: "Window",
    title: "A list that pages both ways, and keeps three pages",
    try: "Resolve day 5, press Earlier and Later, resolve both, then load one more day.",
    notice: "Both ends load at once, and the fourth page pushes out the one at the far end.",
    program: window,
  },
  {
    id: "push",
    label: "Push",
    title: "A push during a load, for a row in two lists",
    try: "Resolve one list, press Push a like, then resolve the other.",
    notice: "Both lists have the like with no new request, though the second answer was made before it.",
    program: push,
  },
  {
    id: "offline",
    label: "Offline",
    title: "Writes that wait for the network",
    try: "Add milk and tea, reload the page, switch the network on, step the clock, and resolve the requests.",
    notice: "The previews come back after the reload, and the calls go out one at a time, in order.",
    program: offline,
  },
  {
    id: "hydrate",
    label: "Hydration",
    title: "A hydrated value knows what it depends on",
    try: "Change the locale, then press Read on browser greeting.",
    notice: "The browser's greeting has never run, yet it turns stale and names the locale as the reason.",
    program: hydrate,
  },
  {
    id: "form",
    label: "Form",
    title: "A form that loses no edit",
    try: "Change the name and press Save, then change the city before you resolve the request.",
    notice:
      "Only the name is sent and moves into the original; what you typed meanwhile stays in the draft and the patch.",
    program: form,
  },
  {
    id: "singleton",
    label: "Singleton",
    title: "A configure-once singleton with lazy properties",
    try: "Press Greet, then Set up and Greet again, then set up with another locale.",
    notice: "Both mistakes get a message that says what to do, and the property that nobody read never runs.",
    program: singleton,
  },
  {
    id: "crm",
    label: "CRM store",
    title: "A small CRM store that uses it all",
    try: "Resolve the first request, change the deal and press Save, then resolve the save.",
    notice: "The save reloads the customer, a tag only marks the unread pipeline stale, and the audit stream says why.",
    program: crm,
  },
];
