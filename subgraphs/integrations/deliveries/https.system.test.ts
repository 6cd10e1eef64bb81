// Node reads NODE_EXTRA_CA_CERTS only as it starts, so the server is a process of its own.
import { execFileSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Webhook } from "standardwebhooks";
import { Command, newDatabase, serveOnLoopback, until } from "#test";

const folder = join(process.env.TEST_FOLDER, randomUUID());
const receivers = [];
let server;
let owner;

function selfSigned(name, subjectAltName) {
  const [key, cert] = ["key", "crt"].map((ending) => join(folder, `${name}.${ending}`));
  const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=${name}`.split(" ");
  execFileSync("openssl", [...request, "-addext", `subjectAltName=${subjectAltName}`, "-keyout", key, "-out", cert], {
    stdio: "pipe",
  });
  return { key: readFileSync(key), cert: readFileSync(cert) };
}

const certificates = {};

beforeAll(async () => {
  mkdirSync(folder);
  certificates.trusted = selfSigned("trusted", "IP:127.0.0.1");
  certificates.unknown = selfSigned("unknown", "IP:127.0.0.1");
  certificates.misnamed = selfSigned("misnamed", "DNS:elsewhere.example");
  const trustStore = join(folder, "trusted.pem");
  writeFileSync(trustStore, Buffer.concat([certificates.trusted.cert, certificates.misnamed.cert]));
  const env = { DATABASE_URL: await newDatabase("migrated"), FOYER_DATA_DIR: join(folder, "data") };
  owner = { token: (await new Command(["init"], env).exited).stdout.match(/Token +(\S+)/)[1] };
  server = new Command(["serve"], { ...env, FOYER_WEBHOOK_ALLOW: "127.0.0.1", NODE_EXTRA_CA_CERTS: trustStore });
  await server.ready();
});
afterAll(() => Promise.all([server?.stop(), ...receivers.map((receiver) => receiver.close())]));

/** Sends one test event to a new receiver with the certificate, and waits for the first try. */
async function deliverTo(tls) {
  const got = [];
  const receiver = await serveOnLoopback(({ headers }, body) => {
    got.push({ headers, body });
    return [200, {}];
  }, tls);
  receivers.push(receiver);
  const url = `${receiver.url}/in`;
  const hook = await server.ok("POST", "/api/v1/webhooks", { ...owner, body: { url, events: ["order.changed"] } });
  const simulate = "mutation ($id: ID!) { simulateWebhookEvent(webhookId: $id) { id } }";
  const { simulateWebhookEvent } = await server.data(simulate, { id: hook.id }, owner);
  const query =
    "query ($id: ID!) { webhookDelivery(id: $id) { status nextAttemptAt lastAttempt { url responseStatus error } } }";
  const delivery = await until(async () => {
    const { webhookDelivery } = await server.data(query, simulateWebhookEvent, owner);
    return webhookDelivery.lastAttempt && webhookDelivery;
  }, "the first try");
  return { url, got, delivery, secret: hook.secret };
}

test("a receiver with a trusted certificate gets the signed event over HTTPS", async () => {
  const { url, got, delivery, secret } = await deliverTo(certificates.trusted);
  expect(url).toMatch(/^https:/);
  expect(delivery).toEqual({
    status: "DELIVERED",
    nextAttemptAt: null,
    lastAttempt: { url, responseStatus: 200, error: null },
  });
  expect(got.map(({ body, headers }) => new Webhook(secret).verify(body, headers).type)).toEqual(["webhook.test"]);
});

test.each([
  ["unknown", "DEPTH_ZERO_SELF_SIGNED_CERT"],
  ["misnamed", "ERR_TLS_CERT_ALTNAME_INVALID"],
])("a receiver whose certificate is %s gets nothing, and the delivery says why", async (name, code) => {
  const { url, got, delivery } = await deliverTo(certificates[name]);
  expect(got).toEqual([]);
  expect(delivery).toEqual({
    status: "PENDING",
    nextAttemptAt: expect.any(String),
    lastAttempt: { url, responseStatus: null, error: `The receiver's certificate was refused (${code})` },
  });
});
