import { HOUR } from "#kernel";
import { Show, serveOnLoopback, until, useApp } from "#test";
import { CHROMIUM, useBrowser } from "../../test/support/browser";
import { consoleLink } from "./console";

const app = useApp({ demo: true, env: { FOYER_WEBHOOK_ALLOW: "127.0.0.1" } });

test("the page is served under a strict policy, with its own assets and no other file", async () => {
  const { status, headers, body } = await app.http("GET", "/console");
  expect(status).toBe(200);
  expect(headers.get("content-security-policy")).toMatch(/^default-src 'none'/);
  expect(headers.get("content-security-policy")).not.toMatch(/unsafe|\*|http/);
  const assets = [...body.matchAll(/(?:src|href)="([^"]+)"/g)].map(([, path]) => path);
  const statusOf = async (path) => (await app.http("GET", path)).status;
  expect(await Promise.all(assets.map(statusOf))).toEqual([200, 200, 200]);
  const { body: styles } = await app.http(
    "GET",
    assets.find((path) => path.endsWith(".css")),
  );
  const fontsAndIcon = [...styles.matchAll(/url\(([^)]+)\)/g)].map(([, path]) => path);
  expect(await Promise.all(fontsAndIcon.map(statusOf))).toEqual([200, 200, 200]);
  for (const name of ["missing.js", "..%2F..%2Fcli%2Fmain.js", `${"a".repeat(300)}.js`])
    expect(await statusOf(`/console/assets/${name}`)).toBe(404);
});

if (!CHROMIUM) process.stderr.write("Skipping the console's browser tests: there is no chromium on PATH.\n");

(CHROMIUM ? describe : describe.skip)("in a browser", () => {
  const newTab = useBrowser(app);
  const button = (within, name) => within.getByRole("button", { name, exact: true });
  const heading = (page, name) => page.getByRole("heading", { name, level: 1 }).waitFor();
  const connectionIs = (page, status) =>
    page
      .getByRole("status")
      .filter({ hasText: new RegExp(`^${status}$`) })
      .waitFor();
  const seat = (page, number, status) =>
    page.getByRole("img", { name: `Stalls, row A, seat ${number}: ${status}` }).waitFor();
  const becomes = (read, wanted) =>
    until(async () => JSON.stringify(await read()) === JSON.stringify(wanted), JSON.stringify(wanted));

  async function visit(page, name) {
    await page.getByRole("navigation").getByRole("link", { name }).press("Enter");
    await heading(page, name);
  }

  async function open(token, screen = "Overview", page = null) {
    const tab = page ?? (await newTab());
    await tab.goto(consoleLink(app.url, token));
    await connectionIs(tab, "Live");
    await visit(tab, screen);
    return tab;
  }

  test("a seat bought by REST changes the map and the chart, with no reload", async () => {
    const show = await Show.create(app);
    const [map, overview] = [await open(show.tenant.token, "Seats"), await open(show.tenant.token)];
    expect(map.url()).not.toContain(show.tenant.token);
    await seat(map, 3, "available");
    await overview.getByText("No order was paid in this period.").waitFor();
    for (const page of [map, overview]) page.on("load", () => page.problems.push("reloaded"));

    const order = await show.order([3]);
    await seat(map, 3, "held");
    await show.pay(order);
    await seat(map, 3, "sold");
    await seat(map, 4, "available");

    const todaysBar = (chart) => overview.getByRole("img", { name: chart }).locator("rect").last().textContent();
    const { total } = (
      await app.data(
        "query ($id: ID!) { order(id: $id) { total { amount } } }",
        { id: order.id },
        { token: show.tenant.token },
      )
    ).order;
    const revenue = (orders) => `7 Jan: BRL\u00a0${((orders * total.amount) / 100).toFixed(2)}`;
    expect(await todaysBar("Net revenue in BRL")).toBe(revenue(1));
    await show.buy([4]);
    await becomes(() => todaysBar("Net revenue in BRL"), revenue(2));
    expect(await todaysBar("Paid orders")).toBe("7 Jan: 2 orders");
  });

  test("an invitation's link leads to where it is accepted or declined", async () => {
    const [wanted, unwanted] = [await app.newTenant({ name: "Wanted" }), await app.newTenant({ name: "Unwanted" })];
    const person = await app.newMember(wanted, "admin");
    const page = await open(person.token);
    app.clock.advance(1);
    await app.newMember(unwanted, "admin", person);
    await page.goto(
      /http\S+#\/invitations/.exec((await app.mailTo(person.email))[0].text)[0].replace(/.*(?=\/console)/, app.url),
    );
    await page.reload();
    await button(page, "Decline").first().click();
    await page.getByText("Unwanted", { exact: true }).waitFor({ state: "detached" });
    await button(page, "Accept").click();
    await page.getByText("You have no open invitation.").waitFor();
    await button(page, "Go to the console").click();
    await heading(page, "Overview");
    expect((await app.data("{ tenant { name } }", {}, person)).tenant.name).toBe("Wanted");
  });

  test.each([
    ["desktop", 1280],
    ["phone", 375],
  ])("every screen opens at %s width, with no error and no sideways scroll", async (_name, width) => {
    const page = await open(app.demo.ownerToken, "Overview", await newTab({ viewport: { width, height: 800 } }));
    const screens = await page.getByRole("navigation").getByRole("link").allTextContents();
    expect(screens).toHaveLength(9);
    for (const name of screens) {
      await visit(page, name);
      await becomes(() => page.getByText("Loading…").count(), 0);
      const overflow = await page.evaluate("document.documentElement.scrollWidth - innerWidth");
      expect([name, await page.getByRole("alert").allTextContents(), overflow]).toEqual([name, [], 0]);
    }
  });

  test("the room board follows housekeeping", async () => {
    const page = await open(app.demo.ownerToken, "Rooms");
    const token = app.demo.ownerToken;
    const [room] = (
      await app.data(
        "{ hotelRooms(first: 1, filter: { status: [CLEAN], active: true }) { nodes { number name } } }",
        {},
        { token },
      )
    ).hotelRooms.nodes;
    const tile = page.getByRole("listitem").filter({ has: page.getByText(room.name, { exact: true }) });
    await tile.getByText("Clean").waitFor();
    await app.ok("PATCH", `/api/v1/rooms/${room.number}/status`, { token, body: { status: "dirty" } });
    await tile.getByText("Dirty").waitFor();
  });

  test("after a dropped connection the feed has missed nothing and shows nothing twice", async () => {
    const show = await Show.create(app);
    await show.buy([1]);
    const page = await newTab();
    const line = { up: true, socket: null };
    await page.routeWebSocket(/graphql/, (socket) => {
      line.socket = socket;
      return line.up ? socket.connectToServer() : socket.close({ code: 1001 });
    });
    await open(show.tenant.token, "Activity", page);
    const feedIsWhole = async () => {
      await app.foyer.services.feed.wake();
      const { recentActivity } = await app.data(
        "{ recentActivity(first: 200) { nodes { summary } } }",
        {},
        { token: show.tenant.token },
      );
      await becomes(
        () => page.locator("td[data-heading=What]").allTextContents(),
        recentActivity.nodes.map(({ summary }) => summary),
      );
    };
    await show.buy([2]);
    await feedIsWhole();

    line.up = false;
    await line.socket.close({ code: 1001 });
    await connectionIs(page, "Reconnecting");
    await show.buy([3, 4]);
    line.up = true;
    await connectionIs(page, "Live");
    await show.buy([5]);
    await feedIsWhole();
  });

  test("the sample sales are real paid orders, and only a sandbox offers them", async () => {
    const show = await Show.create(app, { seats: 30 });
    const page = await open(show.tenant.token);
    await button(page, "Play sample sales").click();
    await page.getByText("6 orders paid", { exact: true }).waitFor();
    const { orders } = await app.data("{ orders(status: PAID) { totalCount } }", {}, { token: show.tenant.token });
    expect(orders.totalCount).toBe(6);

    const live = await open((await app.newTenant({ sandbox: false })).token);
    expect(await button(live, "Play sample sales").count()).toBe(0);
  });

  test("an admin makes a token, whose holder sees only what it allows and is signed out when it is revoked", async () => {
    const admin = await open((await app.newTenant()).token, "Access tokens");
    await button(admin, "New token").click();
    await admin.getByLabel("Name").fill("Door");
    await admin.getByLabel("Scopes").fill("no.such.scope");
    await button(admin, "Create").click();
    await admin
      .getByRole("alert")
      .getByText(/scopes/)
      .waitFor();
    await admin.getByLabel("Scopes").fill("checkins.write");
    await button(admin, "Create").click();
    const secret = await admin.getByLabel("Secret").inputValue();
    await admin.keyboard.press("Escape");

    const door = await newTab();
    await door.goto(consoleLink(app.url));
    await button(door, "Use a token").click();
    await door.getByLabel("Token").fill(secret);
    await door.keyboard.press("Enter");
    await connectionIs(door, "Live");
    await door.getByText("You cannot see this.").first().waitFor();

    await button(admin.getByRole("row", { name: "Door" }), "Revoke").click();
    await button(admin, "Revoke token").click();
    await door.getByRole("alert").getByText("revoked").waitFor();
    await visit(admin, "Audit log");
    await admin.getByLabel("Outcome").selectOption("FAILED");
    await button(admin, "Filter").click();
    await becomes(
      () => admin.locator("td[data-heading=Operation]").allTextContents(),
      ["createAccessTokenPOST /graphql"],
    );
  });

  describe("with a receiver", () => {
    const received = [];
    let receiver;
    beforeAll(async () => {
      receiver = await serveOnLoopback((_request, body) => {
        received.push(JSON.parse(body));
        return [200, {}];
      });
    });
    afterAll(() => receiver.close());

    test("an admin adds a webhook, simulates an event and replays it", async () => {
      const page = await open((await app.newTenant()).token, "Webhooks");
      await button(page, "New webhook").click();
      await page.getByLabel("URL").fill(`${receiver.url}/hook`);
      await page.getByLabel("order.changed").check();
      await button(page, "Create").click();
      expect(await page.getByLabel("Secret").inputValue()).toMatch(/^whsec_/);
      await button(page, "Done").click();

      await button(page, "Simulate").click();
      await page.getByLabel("Data").fill('{"hello": 1}');
      await button(page, "Send").click();
      const delivered = async (times) => {
        await until(async () => {
          await app.runSchedule("dispatch-webhooks");
          return received.length === times;
        }, "a delivery");
      };
      await delivered(1);
      await page.getByRole("cell", { name: "Delivered" }).waitFor();
      await button(page, "Replay").click();
      await delivered(2);
      expect(received[0]).toMatchObject({ type: "webhook.test", data: { hello: 1 } });
      expect(received[1]).toEqual(received[0]);
    });
  });

  test("a member of two tenants signs in by e-mail, picks one, and stays in past the token's hour", async () => {
    const tenants = [await app.newTenant(), await app.newTenant()];
    const user = await app.newUser();
    for (const tenant of tenants) await app.newMember(tenant, "admin", user);
    const page = await newTab();
    await page.goto(consoleLink(app.url));
    await page.getByLabel("E-mail address").fill(user.email);
    await page.keyboard.press("Enter");
    await page.getByLabel("Code").waitFor();
    const letter = (await app.mailTo(user.email)).find(({ subject }) => /sign-in code/i.test(subject));
    await page.getByLabel("Code").fill(letter.text.match(/\b\d{6}\b/)[0]);
    await page.keyboard.press("Enter");
    await button(page, tenants[1].name).click();
    await connectionIs(page, "Live");
    expect(await page.title()).toContain(tenants[1].name);

    app.clock.advance(2 * HOUR);
    await (await Show.create(app, { tenant: tenants[1] })).buy([1]);
    await page.getByText(/^Order paid/).waitFor();
    await button(page, "Switch tenant").click();
    await button(page, tenants[0].name).click();
    await page.getByText("Nothing has happened yet.").waitFor();

    await button(page, "Sign out").click();
    await heading(page, "Sign in");
    expect(
      await app.sql("select from identity.sign_ins where user_id = $1 and revoked_at is not null", [user.id]),
    ).toHaveLength(1);
  });

  test("a screen that cannot reach the server says so, and recovers", async () => {
    const page = await open((await app.newTenant()).token);
    await page.route("**/graphql", (route) => route.abort());
    await visit(page, "Webhooks");
    await page.getByRole("alert").getByText("The server could not be reached.").waitFor();
    await page.unroute("**/graphql");
    await button(page, "Try again").click();
    await page.getByText("No webhooks yet.").waitFor();
  });
});
