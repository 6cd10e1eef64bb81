import { randomUUID } from "node:crypto";
import { Show, useApp } from "#test";
import { MONDAY, Salon } from "../../../test/support/appointments";
import { Person } from "../../../test/support/community";
import { Resort } from "../../../test/support/resort";

const app = useApp();

const UPDATE = "mutation ($input: UpdateTenantInput!) { updateTenant(input: $input) { locale } }";
const update = (tenant, input) => app.graphql(UPDATE, { input }, tenant);
const newAddress = () => `${randomUUID()}@example.com`;
const spaced = (text) => text.replace(/[\u00a0\u202f\u2009]/g, " ");

/** The calendar file's method, and each event's properties. */
function calendarOf({ attachments: [file] }) {
  const text = file.content.toString().replace(/\r\n /g, "");
  const events = text.split("\r\nBEGIN:VEVENT\r\n").slice(1);
  const property = (line) => /^([A-Z-]+)(?:;[^:]*)?:(.*)/.exec(line)?.slice(1) ?? [];
  return {
    method: /^METHOD:(\w+)/m.exec(text)[1],
    events: events.map((event) => Object.fromEntries(event.split("\r\n").map(property))),
  };
}

async function buyAs(show, buyer) {
  const email = newAddress();
  const { checkout } = await app.data(
    "mutation ($input: CheckoutInput!, $key: String!) { checkout(input: $input, idempotencyKey: $key) { order { id } } }",
    {
      input: { lines: [{ seat: { sessionId: show.sessionId, quantity: 1 } }], buyer: { name: "Ana", email, ...buyer } },
      key: randomUUID(),
    },
  );
  await show.pay(checkout.order);
  return (await app.mailTo(email))[0];
}

test("the language is the buyer's, then the tenant's, and its region writes the money and the time", async () => {
  const show = await Show.create(app, { session: { price_cents: 125_000 } });
  const read = async (locale) => spaced((await buyAs(show, { locale })).text);
  expect(await read("pt_br")).toMatch(/^Olá, Ana![\s\S]*6 de fev. de 2030, 0?9:00 BRT, Stalls A-1: R\$ 1.250,00/);
  expect(await read("de")).toMatch(/^Hello Ana[\s\S]*Feb 6, 2030, 9:00 AM GMT-3, Stalls A-2: R\$1,250.00/);
  expect((await update(show.tenant, { locale: "ID-id" })).data.updateTenant.locale).toBe("id-ID");
  expect([await read(undefined), await read("de"), await read("en")].map((text) => text.split(" ")[0])).toEqual([
    "Halo",
    "Halo",
    "Hello",
  ]);
  expect((await update(show.tenant, { locale: "english" })).errors[0].message).toContain("must be a language tag");
});

test("an e-mail has the tenant's name, logo, colour and reply address", async () => {
  const show = await Show.create(app);
  const logoUrl = "https://example.com/logo.png";
  await update(show.tenant, { name: "Teatro Sol", logoUrl, primaryColor: "#fe0", email: "desk@example.com" });
  const { from, replyTo, html } = await buyAs(show, {});
  expect(from.value).toEqual([{ name: "Teatro Sol", address: "foyer@localhost" }]);
  expect(replyTo.value).toEqual([{ name: "Teatro Sol", address: "desk@example.com" }]);
  expect(html).toContain(`<img src="${logoUrl}"`);
  expect(html).toMatch(/bgcolor="#ffee00"[^>]*><a href="[^"]+foyer_order_[^"]+"\s+style="color:#111827/);
});

test("users' text stays text in the HTML, the headers and the calendar file", async () => {
  const show = await Show.create(app);
  const name = 'A" <x@example.com>, <i>B</i>;CN=C:{{ total }}';
  await update(show.tenant, { name, logoUrl: 'https://example.com/a"onload="x' });
  await show.staff("PATCH", show.eventPath, { name: "Jazz; <u>live</u>, \\nEND:VEVENT" });
  const email = await buyAs(show, { name: "<script>{{ sender }}</script>" });
  expect([email.from.value, email.subject]).toEqual([
    [{ name, address: "foyer@localhost" }],
    `Your order from ${name}`,
  ]);
  expect(email.text).toContain("Hello <script>{{ sender }}</script>,");
  expect(email.html).not.toMatch(/<script|<i>|<u>|"onload/);
  expect(calendarOf(email).events).toMatchObject([
    { SUMMARY: "Jazz\\; <u>live</u>\\, \\\\nEND:VEVENT\\, Evening\\, Stalls A-1" },
  ]);
  expect(email.attachments[0].content.toString().replace(/\r\n /g, "")).toMatch(
    /^ORGANIZER;CN="[^"]+":mailto:foyer@localhost\r$/m,
  );
});

test("every kind of stock is in the calendar file, and cancelling a line cancels its own event", async () => {
  const resort = await Resort.create(app, 1);
  const buyer = { name: "Ayu", email: newAddress(), locale: "id" };
  const order = await resort.buy(undefined, { buyer });
  const withSubject = async (start) =>
    (await app.mailTo(buyer.email)).filter(({ subject }) => subject.startsWith(start));
  const [paid] = await withSubject(`Pesanan Anda dari ${resort.tenant.name}`);
  const { method, events } = calendarOf(paid);
  expect([method, events.map(({ STATUS }) => STATUS)]).toEqual(["PUBLISH", Array(5).fill("CONFIRMED")]);
  expect(spaced(paid.text)).toMatch(/^Haircut, Sen, 28 Jan 2030, 15.00 UTC, Ayu: Rp 25.000.000$/m);
  const [stay] = (await resort.read(order, "reservations { id }")).reservations;
  const dates = [20, 22].map((day) => resort.hotel.day(day).replaceAll("-", ""));
  expect(events[2]).toMatchObject({ UID: `${stay.id}@foyer`, DTSTART: dates[0], DTEND: dates[1] });

  for (const { id } of order.lines) {
    await app.data(
      "mutation ($input: ReturnTicketsInput!, $key: String!) { returnTickets(input: $input, idempotencyKey: $key) { refund { id } } }",
      { input: { orderId: order.id, lineIds: [id] }, key: randomUUID() },
      { token: order.token },
    );
    app.clock.advance(1000);
  }
  const cancellations = (await withSubject("Pembatalan")).map(calendarOf);
  expect(cancellations).toMatchObject(
    events.map(({ UID }) => ({ method: "CANCEL", events: [{ UID, STATUS: "CANCELLED" }] })),
  );
  for (const cancellation of cancellations)
    expect(+cancellation.events[0].SEQUENCE).toBeGreaterThan(+events[0].SEQUENCE);
});

test("an appointment keeps one event through its changes, even within one instant", async () => {
  const salon = await Salon.create(app);
  const booking = await salon.booked("10:00");
  await salon.setStatus(booking, "confirmed");
  await salon.graph(
    "mutation ($id: ID!, $at: DateTime!) { rescheduleAppointment(id: $id, input: { startsAt: $at }) { id } }",
    { id: booking.id, at: `${MONDAY}T14:00:00Z` },
  );
  await salon.setStatus(booking, "cancelled");
  const events = (await app.mailTo(salon.customer.email)).map((email) => calendarOf(email).events[0]);
  expect(events.sort((first, second) => first.SEQUENCE - second.SEQUENCE)).toMatchObject(
    [
      ["TENTATIVE", 10],
      ["CONFIRMED", 10],
      ["CONFIRMED", 14],
      ["CANCELLED", 14],
    ].map(([STATUS, hour]) => ({ UID: `${booking.id}@foyer`, STATUS, DTSTART: `20300114T${hour}0000Z` })),
  );
});

test.each([
  ["Dewi", "Dewi (community host)"],
  [undefined, "community host"],
])("the e-mails of an event hosted by %s come from %s, with nothing of the selling tenant's", async (name, sender) => {
  const [host, guest] = [await Person.create(app, name), await Person.create(app)];
  const seller = await app.newTenant({ name: "Grand Hotel" });
  await update(seller, { logoUrl: "https://example.com/grand.png", email: "grand@example.com" });
  await app.data('mutation { setEmailKindActive(kind: "order_paid", active: false) { name } }', {}, seller);
  await app.newMember(seller, "operator", host);
  const event = await host.host({ is_free: true }, { tenant: seller.id });
  await guest.buy(event);
  await host.data("mutation ($id: ID!) { cancelCommunityEvent(id: $id) { id } }", { id: event.id });
  const emails = await app.mailTo(guest.email);
  expect(emails.map(({ subject }) => subject).sort()).toEqual([
    `Cancellation in your order from ${sender}`,
    `Your order from ${sender}`,
  ]);
  for (const { from, replyTo, html, text, attachments } of emails) {
    expect([from.value[0].name, replyTo]).toEqual([sender, undefined]);
    expect(html + text + attachments[0].content).not.toMatch(/grand/i);
  }
});
