import { useApp } from "#test";
import { CHROMIUM, useBrowser } from "../../test/support/browser";
import { consoleLink } from "./console";

const app = useApp({ env: { FOYER_DOMAINS: "appointments" }, ownGraph: true, split: false });

(CHROMIUM ? describe : describe.skip)("a salon's console", () => {
  const newTab = useBrowser(app);

  test("has no other domain's screens or cards, and asks for nothing that its schema lacks", async () => {
    const page = await newTab();
    await page.goto(consoleLink(app.url));
    await page.getByRole("button", { name: "Use a token" }).click();
    await page.getByLabel("Token").fill((await app.newTenant()).token);
    await page.getByLabel("Token").press("Enter");
    await page.getByText("No order was paid in this period.").waitFor();
    expect(await page.getByRole("navigation").innerText()).not.toMatch(/Seats|Rooms/);
    expect(await page.getByRole("main").innerText()).not.toMatch(/hotel|sample sales/i);

    await page.getByRole("link", { name: "Today" }).click();
    await page.getByText("No appointments on this day.").waitFor();
    expect(await page.getByRole("main").innerText()).not.toMatch(/tour/i);
  });
});
