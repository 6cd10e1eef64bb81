import { DAY, HOUR } from "#kernel";
import { together, useApp } from "#test";
import { Resort } from "../../../test/support/changes";

const app = useApp();
let own;

beforeAll(async () => {
  own = await Resort.open(app, { rooms: 9 });
});

const setTenant = (input) => own.mutate("updateTenant", "UpdateTenantInput", input);

async function guest(more) {
  const email = own.newAddress();
  return { email, ...(await own.reserve({ primaryGuest: { firstName: "Rui", email }, ...more })) };
}

const cancel = ({ id }) =>
  own.run("mutation ($id: ID!) { cancelHotelReservation(id: $id, input: { refund: true }) { id } }", { id });

test("a desk's guest hears of the booking, each change and the cancellation, unless staff hold one back", async () => {
  const stay = await guest({ deposit: { amount: "500000" } });
  await own.update("HotelReservation", stay.id, { checkOut: own.day(23) });
  await own.update("HotelReservation", stay.id, { checkOut: own.day(24) }, "id", false);
  await own.update("HotelReservation", stay.id, { notes: "Quiet room" });
  await cancel(stay);
  const emails = await own.emails(stay);
  expect(emails.map(({ text }) => text)).toEqual([
    expect.stringMatching(/is confirmed[\s\S]*Free to cancel until[\s\S]*Still to pay.*1,920,000/),
    expect.stringMatching(/has been changed[\s\S]*3,630,000[\s\S]*Before.*to 2030-01-29/),
    expect.stringMatching(/is cancelled[\s\S]*To be refunded.*500,000/),
  ]);
  expect(new Set(emails.map(({ attachments }) => attachments[0].content.toString().match(/UID:.*/)[0])).size).toBe(1);
});

test("a channel's guest gets none, nor does a desk's while the tenant has them off; a buyer still does", async () => {
  const channel = await guest({ source: "ota:booking" });
  await cancel(channel);
  await setTenant({ emailsStaffBookings: false });
  const [desk, order] = [await guest(), await own.buy([own.places()])];
  await own.refund(order, { amount: 1000 });
  await setTenant({ emailsStaffBookings: true });
  expect([await own.subjects(channel), await own.subjects(desk), await own.subjects(order)]).toEqual([
    [],
    [],
    ["Your order from X", "A refund from X"],
  ]);
});

test("a buyer cannot hold an e-mail back", async () => {
  const order = await own.buy([own.places()]);
  const input = { swap: [{ lineId: order.lines[0].id, to: own.places(1) }] };
  await own.run(
    'mutation ($input: ChangeOrderInput!) { changeOrder(input: $input, idempotencyKey: "quiet", notify: false) { id } }',
    { input },
    order.token,
  );
  expect(await own.subjects(order)).toHaveLength(2);
});

test("the seller can be told of each sale", async () => {
  const email = own.newAddress();
  await setTenant({ salesEmail: email });
  const { reference } = await own.buy([own.places()]);
  await setTenant({ salesEmail: null });
  await own.buy([own.places()]);
  expect(await own.subjects({ email })).toEqual([`New order ${reference}`]);
});

test("a reminder goes once, a day before the start as it then is, and only for what stands", async () => {
  const [soon, later] = [await own.departure(3), await own.departure(6)];
  const [kept, moved, returned] = await together(3, () => own.buy([own.on(soon, 1), own.on(soon, 1)]));
  const unpaid = await own.order([own.on(soon, 1)]);
  await own.swap(moved, own.on(later, 1));
  await own.giveBack(returned);
  const reminders = async () => {
    await together(2, () => app.runSchedule("send-booking-reminders"));
    return Promise.all(
      [kept, moved, returned, unpaid].map(
        async (order) => (await own.subjects(order)).filter((subject) => subject.startsWith("Reminder")).length,
      ),
    );
  };
  expect(await reminders()).toEqual([0, 0, 0, 0]);
  app.clock.advance(2 * DAY + 6 * HOUR);
  expect(await reminders()).toEqual([1, 1, 0, 0]);
  app.clock.advance(3 * DAY);
  expect(await reminders()).toEqual([1, 2, 0, 0]);
});
