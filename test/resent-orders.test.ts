import { randomUUID } from "node:crypto";
import { useApp } from "#test";
import { Resort } from "./support/resort";

const app = useApp();
let resort;
beforeAll(async () => {
  resort = await Resort.create(app, 8);
});

const newBuyer = () => ({ name: "Ana", email: `${randomUUID()}@example.com` });
const statusesIn = ({ attachments: [file] }) => file.content.toString().match(/(?<=^STATUS:)\w+/gm);
const digitsAfter = (label, { text }) => Number(new RegExp(`^${label}: (.*)`, "m").exec(text)[1].replace(/\D/g, ""));

const seen = new Set();
/** The one letter not yet read. The clock stands still, so letters come in no order. */
async function nextTo({ email }) {
  const fresh = (await app.mailTo(email)).filter(({ messageId }) => !seen.has(messageId));
  expect(fresh).toHaveLength(1);
  seen.add(fresh[0].messageId);
  return fresh[0];
}

async function resend({ id }, buyer, { tenant } = resort) {
  await app.ok("POST", `/v1/orders/${id}/resend`, { token: tenant.token });
  return nextTo(buyer);
}

test("a confirmation has the references of its stay and its tour", async () => {
  const buyer = newBuyer();
  const order = await resort.buy(["room", "tour"], { buyer });
  const { reservations, tourBookings } = await resort.read(
    { id: order.id },
    "reservations { number } tourBookings { reference }",
  );
  const { text } = await nextTo(buyer);
  expect(text).toContain(`Ref. ${(await resort.hotel.get(`/reservations/${reservations[0].number}`)).ref}:`);
  expect(text).toContain(`Ref. ${tourBookings[0].reference}:`);
  expect(text).not.toMatch(/Cancelled|Refunded|Paid on|paid then/);
});

test("a resend names a returned seat as cancelled, with its refund", async () => {
  const buyer = newBuyer();
  const order = await resort.buy(["seat", "seat"], { buyer });
  await nextTo(buyer);
  await app.data(
    'mutation ($input: ReturnTicketsInput!) { returnTickets(input: $input, idempotencyKey: "k") { orderStatus } }',
    { input: { orderId: order.id, lineIds: [order.lines[0].id] } },
    order,
  );
  const cancellation = await nextTo(buyer);
  const refund = digitsAfter("To be refunded", cancellation);
  const [returned] = /Stalls A-\d/.exec(cancellation.text);
  const letter = await resend(order, buyer);
  expect(letter.text.split("\n").filter((line) => line.includes(returned))).toEqual([
    `Cancelled: Winter Jazz, Evening, ${returned}`,
  ]);
  expect(refund).toBeGreaterThan(0);
  expect(digitsAfter("Refunded so far", letter)).toBe(refund);
  expect(statusesIn(letter)).toEqual(["CONFIRMED", "CANCELLED"]);
});

test("a resend does not confirm a session or a departure that is called off", async () => {
  const own = await Resort.create(app, 8);
  const buyer = newBuyer();
  const order = await own.buy(["seat", "tour"], { buyer });
  await nextTo(buyer);
  await own.show.staff("PATCH", own.show.sessionPath, { status: "cancelled" });
  expect((await nextTo(buyer)).subject).toContain("called off");
  const partly = await resend(order, buyer, own);
  expect(partly.text).toMatch(/^Cancelled: Winter Jazz/m);
  expect(statusesIn(partly)).toEqual(["CONFIRMED", "CANCELLED"]);

  await app.data(
    "mutation ($id: ID!) { updateTourDeparture(id: $id, input: { status: CANCELLED }) { id } }",
    { id: own.wanted.tour.departureId },
    own.tenant,
  );
  await nextTo(buyer);
  const wholly = await resend(order, buyer, own);
  expect(wholly.subject).toMatch(/^Cancellation/);
  expect(wholly.text).not.toMatch(/confirmed|refunded/i);
  expect(statusesIn(wholly)).toEqual(["CANCELLED", "CANCELLED"]);
});

test("a resend gives a moved stay as it now is, with what was paid and what is still to pay", async () => {
  const buyer = newBuyer();
  const order = await resort.buy(["room"], { buyer });
  const paid = digitsAfter("Total paid", await nextTo(buyer));
  const [{ number }] = (await resort.read(order, "reservations { number }")).reservations;
  const { hotel } = resort;
  await hotel.ok("PATCH", `/reservations/${number}`, { check_in: hotel.day(30), check_out: hotel.day(35) });
  const owed = digitsAfter("Still to pay", await nextTo(buyer));
  const letter = await resend(order, buyer);
  expect([digitsAfter("Total paid", letter), digitsAfter("Still to pay", letter)]).toEqual([paid, owed]);
});

test("what staff ask for is sent although its kind is switched off", async () => {
  const own = await Resort.create(app, 8);
  await app.data('mutation { setEmailKindActive(kind: "order_paid", active: false) { __typename } }', {}, own.tenant);
  const [buyer, corrected, correctedUnpaid] = [newBuyer(), newBuyer(), newBuyer()];
  const correct = ({ id }, body) => app.ok("PATCH", `/v1/orders/${id}/buyer`, { token: own.tenant.token, body });
  const opens = async ({ id }, reader) =>
    own.read({ id, token: /token=([^&\s]+)/.exec((await nextTo(reader)).text)[1] }, "id");

  const order = await own.buy(["seat"], { buyer });
  expect(await app.mailTo(buyer.email)).toEqual([]);
  await app.ok("POST", `/v1/orders/${order.id}/resend`, own.tenant);
  expect(await opens(order, buyer)).toEqual({ id: order.id });
  await correct(order, corrected);
  expect(await opens(order, corrected)).toEqual({ id: order.id });

  const unpaid = await own.order(["seat"], { buyer });
  await correct(unpaid, correctedUnpaid);
  await own.pay(unpaid);
  expect(await opens(unpaid, correctedUnpaid)).toEqual({ id: unpaid.id });
});
