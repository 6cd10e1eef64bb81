import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { App, Command, openSocket, Show, serveOnLoopback, until } from "#test";
import { SUBGRAPHS } from "./support/modules";

const spans = [];
const received = [];
const started = [];
const app = new App();
let collector;

beforeAll(async () => {
  collector = await serveOnLoopback((request, body) => {
    received.push(`${request.url} ${body}`);
    for (const { resource, scopeSpans } of JSON.parse(body).resourceSpans) {
      const service = resource.attributes.find(({ key }) => key === "service.name").value.stringValue;
      spans.push(...scopeSpans.flatMap((scope) => scope.spans).map((span) => ({ ...span, service, resource })));
    }
    return [200, {}];
  });
});
afterAll(async () => {
  await Promise.all(started.map((command) => command.stop()));
  await collector.close();
});

function lineage(span) {
  const parent = spans.find(({ spanId, traceId }) => spanId === span.parentSpanId && traceId === span.traceId);
  return [...(parent ? lineage(parent) : []), `${span.service}: ${span.name}`];
}

test("a trace runs from the route to the SQL across processes, and holds no value", async () => {
  const FOYER_SECRET = randomUUID();
  await app.start({ split: false, env: { FOYER_SECRET } });
  const tenant = await app.newTenant();
  await app.stop();
  const env = {
    FOYER_SECRET,
    DATABASE_URL: app.databaseUrl,
    FOYER_DATA_DIR: join(process.env.TEST_FOLDER, randomUUID()),
    OTEL_EXPORTER_OTLP_ENDPOINT: collector.url,
    OTEL_BSP_SCHEDULE_DELAY: "200",
  };
  const run = (args, more) => started[started.push(new Command(args, { ...env, ...more })) - 1];
  const worker = run(["worker"]);
  const names = ["identity", "events", "commerce"];
  const parts = await Promise.all(names.map((name) => run(["subgraph", name]).ready()));
  // The subgraphs that a ticket sale does not use get a loopback address too, so that no name is looked up.
  const FOYER_SUBGRAPH_URLS = SUBGRAPHS.map(
    ({ name }) => `${name}=${(parts[names.indexOf(name)] ?? parts[0]).url}/graphql`,
  ).join();
  const gateway = await run(["gateway"], { FOYER_SUBGRAPH_URLS }).ready();

  const show = await Show.create(gateway, { tenant });
  const socket = openSocket(gateway, tenant.token);
  const watch = socket.send("subscription Orders { orderChanged { status } }");
  await until(() => spans.some(({ name }) => name === "socket operation"), "the subscription to start");
  const order = await show.buy([1]);
  await watch.values(2);
  await socket.close();
  const [followed, unsampled] = [randomUUID(), randomUUID()].map((id) => id.replaceAll("-", ""));
  for (const traceparent of [`00-${followed}-00f067aa0ba902b7-01`, `00-${unsampled}-00f067aa0ba902b7-00`, "nonsense"])
    await gateway.ok("GET", "/v1/events", { headers: { traceparent } });
  await gateway.graphql(`mutation { refreshSignIn(refreshToken: "${tenant.token}") { accessToken } }`);
  await gateway.http("GET", "/readyz");
  await until(
    () => spans.some(({ name }) => name === "job deliver-email") || worker.process.exitCode !== null,
    "the letter's trace",
  );
  expect((await Promise.all(started.map((command) => command.stop()))).map(({ status }) => status)).toEqual([
    0, 0, 0, 0, 0,
  ]);

  expect(lineage(spans.find(({ name }) => name === "INSERT commerce.orders"))).toEqual([
    "foyer-gateway: POST /v1/orders",
    expect.stringMatching(/^foyer-gateway: mutation \w+$/),
    "foyer-gateway: fetch commerce",
    "foyer-commerce: POST /graphql",
    "foyer-commerce: subgraph commerce",
    "foyer-commerce: INSERT commerce.orders",
  ]);
  expect(spans.map(lineage)).toContainEqual([
    "foyer-worker: job deliver-email",
    "foyer-worker: UPDATE integrations.emails",
  ]);
  const paths = spans.map((span) => lineage(span).join(" > "));
  for (const path of [
    /^foyer-gateway: socket operation > foyer-gateway: SELECT identity/,
    /^foyer-gateway: socket event > foyer-gateway: subscription Orders > .* foyer-commerce: subgraph commerce/,
    /^foyer-worker: schedule expire-holds > foyer-worker: SELECT/,
  ])
    expect(paths).toContainEqual(expect.stringMatching(path));
  const servicesIn = (id) => [...new Set(spans.filter(({ traceId }) => traceId === id).map(({ service }) => service))];
  expect(servicesIn(followed)).toEqual(expect.arrayContaining(["foyer-gateway", "foyer-events"]));
  expect(servicesIn(unsampled)).toEqual([]);
  expect(spans[0].resource.attributes.map(({ key }) => key)).toEqual(["service.name", "service.version"]);

  const everything = received.join();
  expect(everything).toMatch(/^\/v1\/traces .*db\.query\.text/);
  const hidden = [
    tenant.token,
    tenant.id,
    order.id,
    order.holdId,
    order.link.match(/token=([^&]+)/)[1],
    order.buyer.email,
    "Ana Lima",
    "Winter Jazz",
    "tok_visa",
    "/readyz",
  ];
  expect(hidden.filter((value) => everything.includes(value))).toEqual([]);
});

test("a collector's address that is no URL stops the start with one line", async () => {
  expect(await new Command(["migrate"], { OTEL_EXPORTER_OTLP_ENDPOINT: "not a url" }).exited).toMatchObject({
    status: 1,
    stderr: "foyer: OTEL_EXPORTER_OTLP_ENDPOINT must be a URL that starts with http:// or https://\n",
  });
});
