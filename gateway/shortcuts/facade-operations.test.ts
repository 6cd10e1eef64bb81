// Every operation of the REST facade, by the gateway's executor and by its shortcut. Writes are rolled back.
import { randomUUID } from "node:crypto";
import { parse, parseValue, typeFromAST, valueFromASTUntyped } from "graphql";
import { Context, MINUTE } from "#kernel";
import { rehearse } from "#kernel/internal";
import { showWithWebhooks } from "#test";
import { CONTRACTS, textOf } from "../../rest-facade";
import { aim, exampleHeaders } from "../../test/support/aim-route";
import { MONDAY, Salon } from "../../test/support/appointments";
import { MONAS, Person, phonePhoto } from "../../test/support/community";
import { GoogleStandIn } from "../../test/support/google-stand-in";
import { openHotel } from "../../test/support/hotel";
import { ROUTES } from "../../test/support/openapi";
import { literalOf } from "../../test/support/sample-operations";
import { useSealedDemo } from "../../test/support/sealed-demo";
import { sampleRows, tenantRows } from "../../test/support/tenant-rows";
import { bookingEvent, EVENTS, TourOperator } from "../../test/support/tours";

const google = new GoogleStandIn();
const app = useSealedDemo(() => google.start());
afterAll(() => google.close());
const OPERATIONS = CONTRACTS.flatMap(({ routes }) => routes.map(({ operation }) => textOf(operation)));
const plain = (value) => JSON.parse(JSON.stringify(value));

/** The value, with a mark wherever two runs of the stock path differ, as new ids and secrets do. */
function masked(value, first, second) {
  if (JSON.stringify(first) === JSON.stringify(second)) return value;
  if ([value, first, second].some((own) => typeof own !== "object" || own === null)) return `any ${typeof value}`;
  return Object.entries(value).map(([key, inner]) => [key, masked(inner, first[key], second[key])]);
}

async function runBy(path, ctx, accepted) {
  const run = (own) => app.foyer.graph[path]({ ctx: own }, accepted);
  return accepted.operation.definition.operation === "mutation" ? rehearse(ctx, run) : run(ctx.as(ctx.actor));
}

/** Null if both paths give the same data, in the same order, and the same errors. */
async function difference(ctx, accepted, stock) {
  const short = plain(await runBy("run", ctx, accepted));
  const first = plain(stock);
  if (JSON.stringify(short) === JSON.stringify(first)) return null;
  const second = plain(await runBy("runPlan", ctx, accepted));
  // Or else the mask would hide everything.
  expect(second.errors?.length).toBe(first.errors?.length);
  const [wanted, got] = [first, short].map((result) => JSON.stringify(masked(result, first, second)));
  return wanted === got ? null : { operation: accepted.operation.definition.name.value, wanted, got };
}

async function contextOf(token) {
  const ctx = Context.background(app.foyer.services, "same");
  return ctx.as(await ctx.ports.authenticator.authenticate(ctx, { token, tenantId: null }));
}

function acceptWithMadeUpVariables(ctx, query) {
  const { graph } = app.foyer;
  const variables = parse(query).definitions[0].variableDefinitions.flatMap(({ variable, type }) => {
    if (type.kind !== "NonNullType") return [];
    const literal = parseValue(literalOf(typeFromAST(graph.schema, type)));
    return [[variable.name.value, valueFromASTUntyped(literal, { id: randomUUID() })]];
  });
  return graph.accept(ctx, { query, variables: Object.fromEntries(variables) });
}

test("each has a shortcut, which gives the same for a stranger and for made-up input", async () => {
  const [differences, withoutShortcut] = [[], []];
  for (const ctx of [await contextOf(null), await contextOf(app.demo.ownerToken)]) {
    for (const query of OPERATIONS) {
      const accepted = acceptWithMadeUpVariables(ctx, query);
      differences.push(await difference(ctx, accepted, await runBy("runPlan", ctx, accepted)));
      if (!accepted.operation.shortcut) withoutShortcut.push(accepted.operation.definition.name.value);
    }
  }
  expect(differences.filter(Boolean)).toEqual([]);
  expect(withoutShortcut).toEqual([]);
});

describe("and the same where it succeeds", () => {
  const succeeded = new Set();

  /** Compares each operation that the work makes succeed. Only with `commits` does it then take effect. */
  async function comparing({ commits }, work) {
    const { graph } = app.foyer;
    const execute = graph.execute.bind(graph);
    const [differences, last] = [[], { succeeded: false }];
    const spy = jest.spyOn(graph, "execute").mockImplementation(async (ctx, request) => {
      const accepted = graph.accept(ctx, request);
      const stock = await runBy("runPlan", ctx, accepted);
      last.succeeded = !stock.errors && !Object.values(stock.data).includes(null);
      if (last.succeeded && !succeeded.has(request.query)) differences.push(await difference(ctx, accepted, stock));
      if (last.succeeded) succeeded.add(request.query);
      return commits ? execute(ctx, request) : stock;
    });
    await work(last).finally(() => spy.mockRestore());
    expect(differences.filter(Boolean)).toEqual([]);
  }

  test("with its route's example, on the demo's rows", async () => {
    const samples = sampleRows(await tenantRows(app, app.demo.tenantId));
    await comparing({ commits: false }, async (last) => {
      for (const route of ROUTES) {
        last.succeeded = false;
        for (const token of [app.demo.ownerToken, app.demo.platformAdminToken]) {
          let status = 404;
          for (const { url, body } of aim(route, samples, app.outside.url).targets) {
            if (last.succeeded || status === 401 || status === 403) break;
            const options = { token, body, key: randomUUID(), headers: exampleHeaders(route) };
            ({ status } = await app.http(route.method, url, options));
          }
          if (status !== 403) break;
        }
      }
    });
  });

  test("with what only an earlier step can give", async () => {
    const [show, salon, operator] = [
      await showWithWebhooks(app),
      await Salon.create(app),
      await TourOperator.create(app),
    ];
    const [host, guest] = await Person.several(app, 2);
    await comparing({ commits: true }, async () => {
      await app.ok("GET", `/v1/events/${show.eventId}`);
      await app.ok("DELETE", `/v1/sessions/${show.sessionId}/holds/${(await show.hold([1])).body.id}`);
      await show.refund(await show.buy([2]));
      await show.notify((await show.pay(await show.order([3]), "tok_pending")).body.id, "approved");
      await show.staff("DELETE", `${show.sessionPath}/seats/${show.seats[9].id}`);

      const event = await host.host({ start_time: app.clock.in(MINUTE) });
      await guest.ok("GET", `/events/${event.id}`);
      await host.ok("PUT", `/events/${event.id}`, { title: "Later Market" });
      await guest.ok("GET", `/events/nearby?lat=${MONAS.latitude}&lng=${MONAS.longitude}`);
      const [own, other] = [await guest.buy(event), await guest.buy(event)];
      app.clock.advance(MINUTE);
      await host.ok("POST", `/events/${event.id}/check-in`, { ticket_id: own.id });
      await host.ok("POST", `/tickets/${other.id}/checkin`, { qr_data: other.qr_code });
      await host.ok("GET", `/events/${event.id}/attendees`);
      await host.ok("DELETE", `/events/${(await host.host()).id}`);
      const post = `/posts/${(await host.say("Tonight")).id}`;
      await guest.ok("POST", `${post}/comments`, { content: "Coming" });
      await guest.ok("GET", `${post}/comments`);
      for (const method of ["POST", "DELETE"]) await guest.ok(method, `${post}/like`);

      await salon.slots();
      await salon.intent(await salon.booked("09:00"));
      await salon.revenue();
      await salon.data("GET", `/api/v1/analytics/bookings?start_date=${MONDAY}&end_date=${MONDAY}`);

      const eventId = await operator.accept(bookingEvent());
      await operator.draft({ name: "Bare" }, { adultPrice: null });
      await operator.admin("POST", `/v1/catalog/publish/jobs/${(await operator.publish()).jobId}/retry`);
      await app.sql("update catalog.ingest_events set status = 'failed' where id = $1", [eventId]);
      await operator.admin("POST", `${EVENTS}/${eventId}/replay`);
    });
  });

  test("at a front desk", async () => {
    const hotel = await openHotel(app);
    const [guest, colleague, absent] = [await hotel.book(0, 1), await hotel.book(0, 1), await hotel.book(0, 1)];
    const hook = await hotel.ok("POST", "/webhooks", { url: app.outside.url, events: ["order.changed"] });
    await comparing({ commits: true }, async () => {
      await hotel.act(absent, "no-show");
      for (const stay of [guest, colleague]) await hotel.act(stay, "check-in");
      await hotel.post(guest, "charges", { description: "Minibar", category: "minibar", amount: 50_000 });
      await hotel.post(guest, "transfer", { to_folio_id: colleague.folio_id, amount: 1000 });
      await hotel.act(colleague, "check-out", { city_ledger: true, bill_to: "Acme" });
      await hotel.ok("POST", `/webhooks/${hook.id}/test`);
    });
  });

  test("with a secret that only its holder has", async () => {
    const [tenant, person] = [await app.newTenant(), await Person.create(app)];
    const newClient = `mutation { createOAuthClient(input: { name: "PMS", scopes: ["orders.read"] }) { secret client { id } } }`;
    const { client, secret } = (await app.data(newClient, {}, tenant)).createOAuthClient;
    const [upload, spare] = (await person.data("mutation { requestPhotoUploads(count: 2) { url } }"))
      .requestPhotoUploads;
    const sendPhoto = async ({ url }) => app.ok("PUT", new URL(url).pathname, { raw: await phonePhoto() });
    const photo = await sendPhoto(upload);
    const business = { business_name: "Kuku", business_email: "kuku@example.com", business_category: "beauty" };
    await app.ok("POST", "/onboarding/register", { body: { ...business, timezone: "UTC" } });
    const [verification_token] = /verify_\S+/.exec((await app.mailTo(business.business_email))[0].text);
    await comparing({ commits: true }, async () => {
      const grant = { grant_type: "client_credentials", client_id: client.id, client_secret: secret };
      await app.ok("POST", "/oauth/token", { body: grant });
      await app.ok("POST", "/onboarding/verify", { body: { verification_token } });
      const id_token = await google.idToken(app.clock.now());
      const { refresh_token } = await app.ok("POST", "/api/v1/auth/google", { body: { id_token } });
      await app.ok("POST", "/api/v1/auth/refresh", { body: { refresh_token } });
      await app.http("GET", `/api/v1/photos/${photo.id}`, { token: person.token });
    });
    await comparing({ commits: false }, () => sendPhoto(spare));
  });

  test("which between them is every operation", () => {
    expect(OPERATIONS.filter((query) => !succeeded.has(query)).map((query) => query.split("(")[0])).toEqual([]);
  });
});

test("control: a shortcut that drops a field is caught", async () => {
  const ctx = await contextOf(null);
  const accepted = app.foyer.graph.accept(ctx, { query: "query Control { events { nodes { name slug } } }" });
  const stock = await runBy("runPlan", ctx, accepted);
  accepted.operation.shortcut = async () => ({
    data: { events: { nodes: stock.data.events.nodes.map(({ name }) => ({ name })) } },
  });
  expect(await difference(ctx, accepted, stock)).toMatchObject({ operation: "Control" });
});
