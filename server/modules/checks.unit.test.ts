import {
  Access,
  anyone,
  column,
  defineEmail,
  defineModule,
  defineSettings,
  defineTable,
  defineTopic,
  Entity,
  everyone,
  Field,
  FieldResolver,
  foreignEntity,
  ID,
  Query,
  Resolver,
  setting,
  Value,
} from "../../index";
import { readConfig } from "../settings/config";

const run = async () => {};
const words = { subject: "Hello", body: "Hello" };
const email = (name, wording = { en: words, id: words, pt: words }) =>
  defineEmail({ name, description: "A greeting.", variables: {}, wording });
const table = (name) => defineTable(name, { id: column.uuid() });
const migration = { name: "0001-first", sql: "select" };

/** What stops a start with these modules, the first of which is named bikes unless it says otherwise. */
function faultOf(fields, ...others) {
  try {
    readConfig({}, false, [...others, defineModule({ name: "bikes", ...fields })]);
    return null;
  } catch (error) {
    return error.name === "StartupError" ? error.message : error.stack;
  }
}

test.each(
  [
    [{ resolver: [] }, "resolver is not a field of a module"],
    [{ subgraph: "My Bikes" }, "subgraph must be a name such as bicycle_hire"],
    [{ resolvers: [undefined] }, "resolvers.0 must be a class"],
    [{ resolvers: [class Plain {}] }, "Plain needs the @Resolver that foyer-graph exports"],
    [{ entities: ["bikes.hires"] }, "entities.0 must come from defineTable"],
    [{ entities: [table("commerce.orders")] }, "commerce.orders is outside its own database schema, bikes"],
    [{ auditedTables: { "commerce.orders": null } }, "commerce.orders is outside its own database schema, bikes"],
    [{ scopes: ["bikes.read"] }, "scopes must be an object, with names such as bicycles.read"],
    [
      { scopes: { "*": { description: "All.", role: null } } },
      "scopes.* must be an object, with names such as bicycles.read",
    ],
    [
      { scopes: { "bikes.read": { description: "Read." } } },
      "scopes.bikes.read.role must be one of owner, admin, manager, staff, operator, customer",
    ],
    [{ settings: [defineSettings({ FOYER_BIKES: 3 })] }, "settings.0.variables.FOYER_BIKES must be a zod parser"],
    [{ jobs: [{ name: "oil", retryDelays: [] }] }, "jobs.0.run must be a function"],
    [
      { schedules: [{ name: "oil", everyMilliseconds: 0, run }] },
      "schedules.0.everyMilliseconds must be a whole number from 1",
    ],
    [{ events: [defineTopic("Bike Returned")] }, "events.0.name must be a name such as bicycle.returned"],
    [{ emails: [email("hello", { en: words })] }, "emails.0.wording.id must be an object"],
    [{ constraints: { one_hire: "taken" } }, "constraints.one_hire must be a function"],
    [{ demo: [] }, "demo must be a function"],
  ].map(([fields, fault]) => [fault, fields]),
)("a malformed module is named: %s", (fault, fields) => {
  expect(faultOf(fields)).toBe(`the module bikes is malformed: ${fault}`);
});

test("a module with no usable name is given by its place", () => {
  expect(faultOf({ name: undefined })).toBe(
    "the module at place 1 is malformed: name must be a name such as bicycle_hire",
  );
  expect(faultOf({}, undefined)).toBe("the module at place 1 is malformed: it must come from defineModule");
  expect(faultOf({ name: "kernel" })).toBe(
    "the module kernel is malformed: name is that of a database schema which is taken",
  );
  expect(() => readConfig({}, false, { name: "bikes" })).toThrow("modules must be a list");
});

test.each([
  [
    "the scope orders.read",
    "the module commerce",
    { scopes: { "orders.read": { description: "Read.", role: "staff" } } },
  ],
  ["the setting SMTP_URL", "the module integrations", { settings: [defineSettings({ SMTP_URL: setting.web })] }],
  ["the setting PORT", "Foyer itself", { settings: [defineSettings({ PORT: setting.count })] }],
  ["the job send-refund", "the module commerce", { jobs: [{ name: "send-refund", retryDelays: [], run }] }],
  ["the schedule prune-kernel", "Foyer itself", { schedules: [{ name: "prune-kernel", everyMilliseconds: 1, run }] }],
  ["the topic order.changed", "the module commerce", { events: [defineTopic("order.changed")] }],
  ["the e-mail kind order_paid", "the module commerce", { emails: [email("order_paid")] }],
  ["the port mail", "the module integrations", { ports: { mail: {} } }],
  ["the constraint users_email_key", "the module identity", { constraints: { users_email_key: run } }],
])("a clash over %s names both sides", (what, other, fields) => {
  expect(faultOf(fields)).toBe(`the module bikes clashes with ${other}: both have ${what}`);
});

test.each([
  ["two modules are named stays", { name: "stays" }],
  ["the module bikes has the table bikes.hires twice", { entities: [table("bikes.hires"), table("bikes.hires")] }],
  ["the module bikes has two migrations named 0001-first", { migrations: [migration, migration] }],
  ["the module bikes requires the module helmets, which is not loaded", { requires: ["commerce", "helmets"] }],
  [
    "the module bikes gives bike.lost the scope bikes.reed, which no module has",
    { events: [defineTopic("bike.lost", { role: "staff", scope: "bikes.reed" })] },
  ],
])("%s", (fault, fields) => {
  expect(faultOf(fields)).toBe(fault);
});

describe("in the graph", () => {
  function queryOf(name, type, access = Access(anyone)) {
    @Resolver()
    class Queries {
      @access
      @Query(() => type, { name })
      find() {}
    }
    return [Queries];
  }

  function typeOf(decorate) {
    @decorate
    class Type {
      @Field(() => ID)
      id;
    }
    return Type;
  }

  function adding(typeName, name) {
    const Foreign = typeName && foreignEntity(typeName);
    @Resolver(() => Foreign)
    class Added {
      @Access(everyone)
      @FieldResolver(() => String, { name })
      added() {}
    }
    return [Added];
  }

  const entity = (name) => typeOf(Entity(name, { description: "A thing.", access: everyone, load: run }));
  const clash = (what) => `the module bikes clashes with the module commerce: both have the GraphQL ${what}`;

  test.each([
    [clash("field Query.orders"), () => ({ resolvers: queryOf("orders", String) })],
    [clash("field Query.order"), () => ({ subgraph: "commerce", resolvers: queryOf("order", String) })],
    [clash("type Order"), () => ({ resolvers: queryOf("hire", entity("Order")) })],
    [clash("type Quote"), () => ({ resolvers: queryOf("hire", typeOf(Value("Quote", "A price."))) })],
    [clash("field Order.total"), () => ({ resolvers: adding("Order", "total") })],
    [
      "the module bikes is malformed: The operation hire needs @Access with an operation rule",
      () => ({ resolvers: queryOf("hire", String, () => {}) }),
    ],
  ])("%s", (fault, fields) => {
    expect(faultOf(fields())).toBe(fault);
  });

  test("a broken module does no harm to a Foyer that lacks it", () => {
    expect(faultOf({ resolvers: adding(undefined, "bikes") })).toMatch(/^the module bikes is malformed: /);
    expect(faultOf({ resolvers: adding("Order", "bikes") })).toBeNull();
  });
});
