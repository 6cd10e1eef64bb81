import { Show, until, useApp } from "#test";
import { MailServer } from "../../../test/support/mail-server";

const smtp = new MailServer();
const app = useApp(async () => ({
  env: {
    SMTP_URL: (await smtp.start()).url,
    FOYER_MAIL_FROM: "Box Office <box@example.com>",
    FOYER_ORDER_LINK: "https://shop.example/orders/{id}?t={token}&e={email}",
  },
}));
afterAll(() => smtp.close());
beforeEach(() => smtp.reset());

const emailsOf = async (tenant) =>
  (await app.data("{ emails { nodes { sentAt lastError } } }", {}, tenant)).emails.nodes;

test("a paid order's letter goes over SMTP, in any script, with the shop's link", async () => {
  const show = await Show.create(app, { tenant: await app.newTenant({ name: "劇場 Ñandú" }) });
  const order = await show.buy([1, 2], { email: "a+b@example.com" });
  await app.settle();
  const [{ email: letter, recipients }] = smtp.received;
  expect([recipients, letter.from.value[0].address, letter.subject]).toEqual([
    ["a+b@example.com"],
    "box@example.com",
    "Your order from 劇場 Ñandú",
  ]);
  expect(letter.text).toMatch(/^Winter Jazz, Evening, Wed, Feb 6, 2030, 9:00\sAM \S+, Stalls A-1: R\$50.00$/m);
  expect(letter.text).toContain("Total paid: R$112.00");
  expect(letter.text).toContain(
    `https://shop.example/orders/${order.id}?t=${order.access_token}&e=a%2Bb%40example.com`,
  );
});

test("a mail server that is down delays the letter, not the sale", async () => {
  const show = await Show.create(app);
  smtp.refuses = { message: 451 };
  await show.buy([1]);
  const queue = app.foyer.jobs.queueOf("deliver-email");
  const [waiting] = await until(async () => ((await queue.getDelayed()).length > 0 ? queue.getDelayed() : null));
  expect(waiting.delay).toBe(10_000);
  expect(await emailsOf(show.tenant)).toEqual([
    { sentAt: null, lastError: "The mail server cannot take it for now (EMESSAGE 451)" },
  ]);
  smtp.refuses = {};
  await queue.promoteJobs();
  await until(async () => (await emailsOf(show.tenant))[0].sentAt);
  expect(smtp.received).toHaveLength(1);
});

test("a rush of letters shares queue entries, and each arrives once even if the server refuses at first", async () => {
  const queue = app.foyer.jobs.queueOf("deliver-email");
  const addresses = Array.from({ length: 6 }, (_, index) => `rush-${index}@example.com`);
  const rush = () =>
    app.transact(async (tx) => {
      for (const to of addresses) await app.queueEmail(tx, to);
    });
  const arrived = () =>
    smtp.received
      .splice(0)
      .flatMap(({ recipients }) => recipients)
      .sort();
  const added = jest.spyOn(queue, "add");
  await rush();
  await app.settle();
  expect([arrived(), added.mock.calls.length]).toEqual([addresses, 1]);
  added.mockRestore();

  smtp.refuses = { message: 451 };
  await rush();
  await until(async () => (await queue.getDelayed()).length === addresses.length, "each to wait for its own retry");
  smtp.refuses = {};
  await queue.promoteJobs();
  await until(async () => (await app.sql("select from kernel.outbox_jobs")).length === 0, "the retries");
  expect(arrived()).toEqual(addresses);
});

test("a letter leaves only if its transaction commits", async () => {
  const send = (to) => (tx) => app.queueEmail(tx, to);
  await expect(
    app.transact((tx) => send("lost@example.com")(tx).then(() => Promise.reject(new Error("undo")))),
  ).rejects.toThrow("undo");
  await app.transact(send("kept@example.com"));
  await app.settle();
  expect(smtp.received.map(({ recipients }) => recipients)).toEqual([["kept@example.com"]]);
});

test.each(["a@example.com\r\nBcc: b@example.com", "a@example.com, b@example.com", "A <a@example.com>"])(
  "%j is not an address",
  async (email) => {
    expect(await app.errorCode("mutation ($email: String!) { requestSignInCode(email: $email) }", { email })).toBe(
      "BAD_USER_INPUT",
    );
  },
);
