import { Client } from "pg";
import { applyMigrations } from "#kernel/internal";
import { newDatabase, Show, until, useApp } from "#test";
import { MailServer } from "../../../test/support/mail-server";
import { attentionOf } from "../../../test/support/stripe-shop";
import { integrations } from "..";

const smtp = new MailServer();
const app = useApp(async () => ({ env: { SMTP_URL: (await smtp.start()).url } }));
afterAll(() => smtp.close());
beforeEach(() => smtp.reset());

const FIELDS = "nodes { id kind status tries lastError }";
const RETRY = "mutation ($id: ID!) { retryEmail(id: $id) { status } }";
const listed = async (tenant, statuses) =>
  (
    await app.data(
      `query ($statuses: [EmailStatus!]) { emails(filter: { statuses: $statuses }) { ${FIELDS} } }`,
      { statuses },
      tenant,
    )
  ).emails.nodes;
const jobs = () => app.sql("select from kernel.outbox_jobs");

test.each([
  [{ recipient: 550 }, "The mail server refused the recipient (EENVELOPE 550)"],
  [{ message: 554 }, "The mail server refused the message (EMESSAGE 554)"],
])(
  "a refusal of %j is not retried, is listed, and can be sent again by its tenant alone",
  async (refuses, lastError) => {
    const show = await Show.create(app);
    await show.buy([1]);
    await app.settle();
    smtp.refuses = refuses;
    const order = await show.buy([2]);
    await app.settle();
    const failed = await listed(show.tenant, ["FAILED"]);
    expect([failed, await jobs()]).toMatchObject([[{ kind: "order_paid", tries: 1, lastError }], []]);
    expect(await attentionOf(show)).toMatchObject([
      { kind: "EMAIL_UNDELIVERABLE", summary: expect.stringContaining(lastError) },
    ]);

    smtp.reset();
    expect(await app.errorCode(RETRY, failed[0], await app.newTenant())).toBe("NOT_FOUND");
    expect(await app.data(RETRY, failed[0], show.tenant)).toEqual({ retryEmail: { status: "QUEUED" } });
    await app.settle();
    expect(smtp.received.map(({ email }) => email.text)).toEqual([expect.stringContaining(order.access_token)]);
    expect(await listed(show.tenant)).toContainEqual({ ...failed[0], status: "SENT", tries: 2, lastError: null });
    expect(await attentionOf(show)).toEqual([]);
    expect(await app.errorCode(RETRY, failed[0], show.tenant)).toBe("EMAIL_INVALID_STATE");
  },
);

test("a refused login is tried to the end of the schedule, and a retry replaces the failed job", async () => {
  const show = await Show.create(app);
  smtp.refuses = { login: 535 };
  await show.buy([1]);
  const [failed] = await until(async () => {
    await app.foyer.jobs.queueOf("deliver-email").promoteJobs();
    const givenUp = await app.sql("select from kernel.outbox_jobs where failed_at is not null");
    return givenUp.length > 0 && listed(show.tenant, ["FAILED"]);
  });
  expect(failed).toMatchObject({ tries: 7, lastError: "The mail server refused the login (EAUTH 535)" });
  smtp.reset();
  await app.data(RETRY, failed, show.tenant);
  await app.settle();
  expect([smtp.received.length, await jobs()]).toEqual([1, []]);
});

test.each([
  [{ sender: "553 Sender address not owned by user" }, "The mail server refused the sender (EENVELOPE 553)"],
  [{ recipient: "554 Relay access denied" }, "The mail server refused to relay it (EENVELOPE 554)"],
])("%j is the operator's to mend, and the e-mail goes once it is", async (refuses, lastError) => {
  const show = await Show.create(app);
  smtp.refuses = refuses;
  await show.buy([1]);
  await until(async () => (await app.sql("select from kernel.outbox_jobs where last_error is not null")).length > 0);
  expect(await listed(show.tenant)).toMatchObject([{ status: "QUEUED", lastError }]);
  smtp.reset();
  await until(async () => {
    await app.foyer.jobs.queueOf("deliver-email").promoteJobs();
    return (await jobs()).length === 0;
  });
  expect([smtp.received.length, await listed(show.tenant)]).toMatchObject([1, [{ status: "SENT" }]]);
});

test("the log has the server's reply, without the password or the recipient", async () => {
  const warn = jest.spyOn(app.foyer.services.log, "warn");
  smtp.refuses = { recipient: `550 <gone@example.com> has left, foyer:p@ss ${btoa("\0foyer\0p@ss")}` };
  await app.data('mutation { requestSignInCode(email: "gone@example.com") }');
  await app.settle();
  expect(warn.mock.calls.map(([{ err }]) => err?.message)).toContainEqual(
    expect.stringMatching(/: 550 <\[recipient\]> has left, foyer:\[password\] \[password\]$/),
  );
  warn.mockRestore();
});

test("a platform admin retries all failed e-mails at once, of one tenant or of all", async () => {
  await app.sql("delete from integrations.emails");
  const shows = [await Show.create(app), await Show.create(app)];
  const admin = await app.newUser(undefined, { platformAdmin: true });
  smtp.refuses = { message: 554 };
  for (const show of shows) for (const seat of [1, 2]) await show.buy([seat]);
  await app.settle();
  smtp.reset();
  const all = "mutation { retryFailedEmails }";
  expect(await app.errorCode(all, {}, shows[0].tenant)).toBe("FORBIDDEN");
  const narrowed = { token: admin.token, headers: { "x-tenant-id": shows[0].tenant.id } };
  for (const [caller, count] of [
    [narrowed, 2],
    [admin, 2],
    [admin, 0],
  ])
    expect(await app.data(all, {}, caller)).toEqual({ retryFailedEmails: count });
  await app.settle();
  expect(smtp.received).toHaveLength(4);
});

test("the installation's own e-mails are for platform admins only", async () => {
  const [tenant, admin] = [await app.newTenant(), await app.newUser(undefined, { platformAdmin: true })];
  smtp.refuses = { recipient: 550 };
  await app.data('mutation { requestSignInCode(email: "lost@example.com") }');
  await app.settle();
  const query = `{ installationEmails(filter: { recipient: "lost@example.com" }) { ${FIELDS} } }`;
  const { nodes } = (await app.data(query, {}, admin)).installationEmails;
  expect(nodes).toMatchObject([{ kind: "sign_in_code", status: "FAILED" }]);
  expect([await app.errorCode(query, {}, tenant), await app.errorCode(RETRY, nodes[0], tenant)]).toEqual([
    "FORBIDDEN",
    "NOT_FOUND",
  ]);
  smtp.reset();
  await app.data(RETRY, nodes[0], admin);
  await app.settle();
  expect(smtp.received).toHaveLength(1);
});

test("text that the first release queued is sent as it was written", async () => {
  const text = '{"not": "content"}\n\nHello {{ name }}\n';
  await app.sql(
    `with email as (
       insert into integrations.emails (id, recipient, subject, sealed_text, created_at)
       values (gen_random_uuid(), 'old@example.com', 'Old', $1, now()) returning id)
     insert into kernel.outbox_jobs (id, name, payload, created_at)
     select gen_random_uuid(), 'deliver-email', jsonb_build_object('emailId', id), now() from email`,
    [app.foyer.services.vault.seal(text)],
  );
  await app.settle();
  expect(smtp.received).toMatchObject([{ email: { subject: "Old", text, html: false } }]);
});

test("the first release's e-mails get their status from what became of them", async () => {
  const named = (...numbers) => integrations.migrations.filter(({ name }) => numbers.includes(name.slice(0, 4)));
  const client = new Client(await newDatabase());
  await client.connect();
  try {
    await applyMigrations(client, named("0005"));
    await client.query(`
      create schema kernel;
      create table kernel.outbox_jobs (name text, payload jsonb, failed_at timestamptz);
      insert into integrations.emails (id, recipient, subject, sent_at, last_error, created_at)
      select gen_random_uuid(), 'a@example.com', *, now()
      from (values ('sent', now(), null), ('queued', null, 'ESOCKET'), ('failed', null, 'ESOCKET')) as old;
      insert into kernel.outbox_jobs
      select 'deliver-email', jsonb_build_object('emailId', id), case subject when 'failed' then now() end
      from integrations.emails where sent_at is null`);
    await applyMigrations(client, named("1001", "1003"));
    const { rows } = await client.query("select subject, status from integrations.emails order by 1");
    expect(rows).toEqual(["failed", "queued", "sent"].map((status) => ({ subject: status, status })));
  } finally {
    await client.end();
  }
});
