// Every operation of the REST facade, by the gateway's executor and by its shortcut. Writes are rolled back.
import { randomUUID } from "node:crypto";
import { parse, parseValue, typeFromAST, valueFromASTUntyped } from "graphql";
import { Context, MINUTE, rehearse } from "#kernel";
import { showWithWebhooks } from "#test";
import { CONTRACTS, textOf } from "../../rest-facade";
import { aim, exampleHeaders } from "../../test/support/aim-route";
import { Salon } from "../../test/support/appointments";
import { MONAS, Person } from "../../test/support/community";
import { ROUTES } from "../../test/support/openapi";
import { literalOf } from "../../test/support/sample-operations";
import { useSealedDemo } from "../../test/support/sealed-demo";
import { sampleRows, tenantRows } from "../../test/support/tenant-rows";
import { bookingEvent, TourOperator } from "../../test/support/tours";

const app = useSealedDemo();
const OPERATIONS = CONTRACTS.flatMap(({ routes }) => routes.map(({ operation }) => textOf(operation)));
const plain = (value) => JSON.parse(JSON.stringify(value));

/** The value, with a mark wherever two runs of the stock path differ, as new ids and secrets do. */
function masked(value, first, second) {
  if (JSON.stringify(first) === JSON.stringify(second)) return value;
  if ([value, first, second].some((own) => typeof own !== "object" || own === null)) return `any ${typeof value}`;
  return Object.entries(value).map(([key, inner]) => [key, masked(inner, first[key], second[key])]);
}

function runBy(path, ctx, accepted) {
  const run = (own) => app.foyer.graph[path]({ ctx: own }, accepted);
  return accepted.operation.definition.operation === "mutation" ? rehearse(ctx, run) : run(ctx.as(ctx.actor));
}

/** Null if both paths give the same data, in the same order, and the same errors. */
async function difference(ctx, accepted, stock) {
  const short = plain(await runBy("run", ctx, accepted));
  const first = plain(stock);
  if (JSON.stringify(short) === JSON.stringify(first)) return null;
  const second = plain(await runBy("runPlan", ctx, accepted));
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
      await operator.accept(bookingEvent());
    });
  });

  test("which between them is nearly every operation", () => {
    // The rest need an outside party, or a sampled row in the right state.
    expect(OPERATIONS.filter((query) => succeeded.has(query)).length / OPERATIONS.length).toBeGreaterThan(0.85);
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
