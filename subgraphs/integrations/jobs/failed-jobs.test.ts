import { randomUUID } from "node:crypto";
import { until, useApp } from "#test";
import { S3StandIn } from "../../../test/support/s3-stand-in";
import { erasePhotoFiles } from "../../social/photos/erase-photos";

const s3 = new S3StandIn();
const app = useApp(async () => ({ env: await s3.start() }));
afterAll(() => s3.close());

const LIST = `query ($name: String, $first: Int, $after: String) {
  failedJobs(name: $name, first: $first, after: $after) {
    totalCount pageInfo { endCursor } nodes { id name arguments { name value } failedAt lastError } } }`;
const RETRY = "mutation ($id: ID!) { retryFailedJob(id: $id) }";
const RETRY_ALL = "mutation ($name: String) { retryFailedJobs(name: $name) }";
let admin;
beforeAll(async () => {
  admin = await app.newUser(undefined, { platformAdmin: true });
});
const list = async (variables = {}) => (await app.data(LIST, variables, admin)).failedJobs;
const codeOf = async (...request) => (await app.graphql(...request)).errors?.[0].extensions.code;

/** Real jobs that run out of tries, because the bucket refuses. */
async function failToErase(...keys) {
  s3.refusing = true;
  for (const key of keys) s3.objects.set(`/pictures/${key}`, "photo");
  await app.transact(async (tx) => {
    for (const key of keys) tx.enqueue(erasePhotoFiles, { keys: [key, "other"] });
  });
  await until(async () => {
    await app.foyer.jobs.queueOf(erasePhotoFiles.name).promoteJobs();
    return (await list()).totalCount === keys.length;
  }, "the jobs to fail for good");
  s3.refusing = false;
}

test("a platform admin lists failed jobs, and runs one or all of a name again", async () => {
  await failToErase("a", "b", "c");
  const page = await list({ first: 2 });
  const { nodes: rest } = await list({ after: page.pageInfo.endCursor });
  expect([...page.nodes, ...rest].map((job) => job.arguments[0].value).sort()).toEqual([
    "a,other",
    "b,other",
    "c,other",
  ]);
  expect(rest).toMatchObject([{ name: "erase-photo-files", lastError: expect.stringContaining("file store") }]);
  expect((await list({ name: "send-refund" })).totalCount).toBe(0);

  expect(await app.data(RETRY, rest[0], admin)).toEqual({ retryFailedJob: rest[0].id });
  await app.settle();
  expect([s3.objects.size, (await list()).totalCount]).toEqual([2, 2]);
  for (const id of [rest[0].id, randomUUID(), "nonsense"]) expect(await codeOf(RETRY, { id }, admin)).toBe("NOT_FOUND");

  expect(await app.data(RETRY_ALL, { name: "send-refund" }, admin)).toEqual({ retryFailedJobs: 0 });
  expect(await app.data(RETRY_ALL, { name: "erase-photo-files" }, admin)).toEqual({ retryFailedJobs: 2 });
  await app.settle();
  expect([s3.objects.size, await app.sql("select from kernel.outbox_jobs")]).toEqual([0, []]);
});

test("a tenant's owner can do none of it, and a job that is still being tried is left alone", async () => {
  const { token } = await app.newTenant();
  const [{ id }] = await app.sql(`
    insert into kernel.outbox_jobs (id, name, payload, created_at, last_error)
    values (gen_random_uuid(), 'of-a-newer-release', '{}', now(), 'not yet') returning id`);
  for (const query of [LIST, RETRY, RETRY_ALL]) expect(await codeOf(query, { id }, { token })).toBe("FORBIDDEN");
  expect([(await list()).totalCount, await codeOf(RETRY, { id }, admin)]).toEqual([0, "NOT_FOUND"]);
  expect(await app.data(RETRY_ALL, {}, admin)).toEqual({ retryFailedJobs: 0 });
});
