import { once } from "node:events";
import { text } from "node:stream/consumers";
import { SMTPServer } from "smtp-server";
import { Show, until, useApp } from "#test";

const arrived = [];
const held = [];
let isSlow = true;
const smtp = new SMTPServer({
  disabledCommands: ["STARTTLS", "AUTH"],
  disableReverseLookup: true,
  closeTimeout: 100,
  async onData(stream, { envelope }, done) {
    const isOrder = (await text(stream)).includes("Subject: Your order");
    const accept = () => done(null, void arrived.push(envelope.rcptTo[0].address));
    if (isOrder && isSlow) held.push(accept);
    else accept();
  },
});
const app = useApp(async () => {
  await once(smtp.listen(0, "127.0.0.1"), "listening");
  return { env: { SMTP_URL: `smtp://127.0.0.1:${smtp.server.address().port}` } };
});
afterAll(() => new Promise((resolve) => smtp.close(resolve)));

test("a sign-in code arrives, and other jobs run, while 24 order e-mails are stuck at the mail server", async () => {
  const show = await Show.create(app, { seats: 24 });
  for (let seat = 1; seat <= 24; seat++) {
    await show.buy([seat]);
    await until(() => held.length >= Math.min(seat, 8), "the e-mail to reach the server");
  }

  await app.data('mutation { requestSignInCode(email: "waiting@example.com") }');
  await app.sql(`
    insert into kernel.outbox_jobs (id, name, payload, created_at)
    values (gen_random_uuid(), 'erase-photo-files', '{"keys": []}', now())`);
  const others = () => app.sql("select from kernel.outbox_jobs where name <> 'deliver-email'");
  await until(async () => (await others()).length === 0, "the code and the other job");
  expect([arrived, held.length]).toEqual([["waiting@example.com"], 8]);

  isSlow = false;
  for (const accept of held) accept();
  await app.settle();
  expect([arrived.length, new Set(arrived).size]).toEqual([25, 25]);
});

test("an e-mail that is in the shared queue, where the first release put it, is still sent once", async () => {
  const { id } = await app.transact(async (tx) => {
    const sealed = tx.vault.seal("Hello");
    return (
      await app.sql(
        `with email as (
           insert into integrations.emails (id, recipient, subject, sealed_text, created_at)
           values (gen_random_uuid(), 'old@example.com', 'Hello', $1, now()) returning id)
         insert into kernel.outbox_jobs (id, name, payload, created_at, queued_at)
         select gen_random_uuid(), 'deliver-email', jsonb_build_object('emailId', id), now(), now() + interval '1 day'
         from email returning id`,
        [sealed],
      )
    )[0];
  });
  await app.foyer.jobs.queueOf("jobs").add("deliver-email", {}, { jobId: id });
  await app.settle();
  expect(arrived.filter((address) => address === "old@example.com")).toHaveLength(1);
});
