import fc from "fast-check";
import { getNamedType, isLeafType, isNonNullType, isObjectType } from "graphql";
import { budgetOf, Context } from "#kernel";
import { useApp } from "#test";

const app = useApp({ demo: true });

async function contextOf(token) {
  const ctx = Context.background(app.foyer.services, "same");
  return ctx.as(await ctx.ports.authenticator.authenticate(ctx, { token, tenantId: null }));
}

/** Runs an operation by the gateway's executor and then by its shortcut, and expects the same bytes and charge. */
async function expectSame(token, query, variables = {}) {
  const { graph } = app.foyer;
  const accepted = graph.accept(await contextOf(token), { query, variables });
  const contexts = [await contextOf(token), await contextOf(token), await contextOf(token)];
  const stock = await graph.runPlan({ ctx: contexts[0] }, accepted);
  const short = await graph.run({ ctx: contexts[1] }, accepted);
  await graph.run({ ctx: contexts[2] }, accepted);
  const [charge, ...later] = contexts.map((ctx) => budgetOf(ctx).spent);
  // Once an error has made a parent null, the executors differ in how many of its other fields they start.
  const keepsParent = ({ path = [] }) => path.slice(0, -1).reduce((parent, key) => parent?.[key], stock.data);
  if ((stock.errors ?? []).every(keepsParent)) expect([query, later]).toEqual([query, [charge, charge]]);
  expect(JSON.stringify(short.data)).toBe(JSON.stringify(stock.data));
  const errorsOf = ({ errors = [] }) => errors.map((error) => JSON.stringify(error)).sort();
  expect(errorsOf(short)).toEqual(errorsOf(stock));
  return { hasShortcut: accepted.operation.shortcut !== null, failed: "errors" in stock };
}

test.each([
  "query ($no: Boolean = false) { a: events(first: 2) { nodes { ...E slug @include(if: $no) } } } fragment E on Event { __typename name }",
  "{ events { edges { cursor node { organizer { name } ...E } } } tenant { slug } } fragment E on Event { by: organizer { __typename id slug } organizer { timezone } }",
  "{ events { nodes { organizer { name createdAt } } } }",
  "{ events { nodes { name name sessions { nodes { id } } sessions { nodes { id startsAt } } } } }",
  "{ orders(first: 5) { nodes { state: status tickets { session { event { organizer { name } } } } customer { name orders { totalCount } } } } }",
  '{ events(after: "junk") { nodes { organizer { name } } } }',
])("%s gives the same data and errors either way", async (query) => {
  for (const token of [null, app.demo.ownerToken]) await expectSame(token, query);
});

test("so does any walk through the schema, for any caller", async () => {
  const { schema } = app.foyer.graph;
  const selectionOf = (type, depth, pick) => {
    const usable = Object.values(type.getFields()).filter(({ args }) => !args.some((arg) => isNonNullType(arg.type)));
    const links = depth > 0 ? usable.filter((field) => isObjectType(getNamedType(field.type))) : [];
    const leaves = usable.filter((field) => isLeafType(getNamedType(field.type)));
    const chosen = [leaves, links, depth % 2 ? [] : links]
      .filter(({ length }) => length > 0)
      .map((fields) => fields[pick(fields.length)]);
    const text = ({ name, args, type: own }) =>
      `${name}${args.some((arg) => arg.name === "first") ? "(first: 3)" : ""} ${isLeafType(getNamedType(own)) ? "" : selectionOf(getNamedType(own), depth - 1, pick)}`;
    return `{ ${[...new Set(chosen)].map(text).join(" ") || "__typename"} }`;
  };
  const tokens = [null, app.demo.ownerToken, app.demo.ownerToken, app.demo.operatorToken];
  const seen = [];
  await fc.assert(
    fc.asyncProperty(fc.gen(), fc.constantFrom(...tokens), async (generate, token) => {
      const query = selectionOf(schema.getQueryType(), 5, (count) => generate(fc.nat, count - 1));
      seen.push(await expectSame(token, query));
    }),
    { seed: 4, numRuns: 120, endOnFailure: true },
  );
  expect(seen.filter(({ hasShortcut, failed }) => hasShortcut && !failed).length).toBeGreaterThan(20);
  expect(seen.filter(({ hasShortcut, failed }) => hasShortcut && failed).length).toBeGreaterThan(5);
});

test("an alias that hides a join's key does not disturb the join", async () => {
  const query = "{ orders { nodes { id: status tickets { id } } } }";
  const read = async (text) => (await app.data(text, {}, { token: app.demo.ownerToken })).orders.nodes;
  const plain = await read(query.replace("id: status", "status"));
  expect(plain.flatMap(({ tickets }) => tickets)).not.toEqual([]);
  expect(await read(query)).toEqual(plain.map(({ status, tickets }) => ({ id: status, tickets })));
});

test("a mutation runs once when a join after it fails", async () => {
  const writer = await app.newAccessToken({ token: app.demo.ownerToken }, ["guests.write"]);
  const mutation = `mutation { createCustomer(input: { firstName: "Onlyonce" }) { name orders { totalCount } } }`;
  const replies = [await app.graphql(mutation, {}, writer), await app.graphql(mutation, {}, writer)];
  expect(replies[1]).toEqual(replies[0]);
  expect(replies[1]).toMatchObject({
    data: { createCustomer: { orders: null } },
    errors: [{ path: ["createCustomer", "orders"] }],
  });
  expect(await app.sql("select from identity.customers where first_name = 'Onlyonce'")).toHaveLength(2);
});
