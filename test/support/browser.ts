import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

export const CHROMIUM = ["chromium", "chromium-browser", "google-chrome"]
  .flatMap((name) => (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name)))
  .find(existsSync);

/** Without these Chromium calls home as it starts. */
const QUIET = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

/** A tab whose page errors, policy violations and requests to other hosts are kept in `problems`. */
async function openTab(browser, app, options) {
  const context = await browser.newContext({ locale: "en-GB", reducedMotion: "reduce", ...options });
  context.setDefaultTimeout(120_000);
  await context.clock.setFixedTime(app.clock.now());
  const page = Object.assign(await context.newPage(), { problems: [] });
  page.on("pageerror", (error) => page.problems.push(error.message));
  page.on("console", (message) => {
    const isNetwork = /^(Failed to load resource|WebSocket connection)/.test(message.text());
    if (message.type() === "error" && !isNetwork) page.problems.push(message.text());
  });
  page.on("request", (request) => request.url().startsWith(app.url) || page.problems.push(`asked ${request.url()}`));
  return page;
}

/** One Chromium for the enclosing `describe`. Returns a function that opens a tab; a test fails if its tabs had problems. */
export function useBrowser(app) {
  let browser;
  const tabs = [];
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: CHROMIUM, args: QUIET });
  });
  afterEach(async () => {
    const finished = tabs.splice(0);
    const problems = finished.flatMap((tab) => tab.problems);
    for (const tab of finished) await tab.context().close();
    expect(problems).toEqual([]);
  });
  afterAll(() => browser?.close());
  return async (options) => {
    const tab = await openTab(browser, app, options);
    tabs.push(tab);
    return tab;
  };
}
