// The sweep's controls: a small module that is sound until a test switches on one of its faults.
import { randomUUID } from "node:crypto";
import { GraphQLBoolean, GraphQLString } from "graphql";
import { Ctx, Field, FieldResolver, ID, Int, Mutation, Query, Resolver, Root } from "type-graphql";
import {
  actingTenant,
  anyone,
  column,
  defineModule,
  defineTable,
  everyone,
  id,
  isStaffOf,
  line,
  loaderById,
  notFound,
  optional,
  ownedOrNotFound,
  rowRule,
  sql,
  staff,
} from "#kernel";
import { Access, Argument, Entity, foreignEntity, Id, Write } from "#kernel/graphql";
import { useSealedDemo } from "../../test/support/sealed-demo";
import { assertIsolated, sweepIsolation } from "./sweep";

let fault = null;
const clerks = staff("staff");
const Lockers = defineTable("lockers.lockers", {
  id: column.uuid(),
  tenantId: column.uuid(),
  customerId: column.uuid(),
  code: column.text(),
});
const Keys = defineTable("lockers.keys", { id: column.uuid(), lockerId: column.uuid(), lost: column.boolean() });
const loadLocker = loaderById(Lockers);
const ownStaff = rowRule("its tenant's staff", (actor, row) => isStaffOf({ actor }, row.tenantId));

/** The condition on the caller's tenant, unless this is the fault that forgets it. */
const ofTenant = (ctx, forgetful) => (fault === forgetful ? sql`true` : sql`tenant_id = ${ctx.actor.tenantId}`);
const countOf = async (ctx, condition) =>
  (await ctx.row(sql`select count(*)::int as count from lockers.lockers where ${condition}`)).count;

async function lockerOf(ctx, lockerId, forgetful) {
  const locker = await loadLocker(ctx, lockerId);
  if (!locker) throw notFound("Locker");
  return fault === forgetful ? locker : ownedOrNotFound(ctx.actor, locker, "Locker");
}

@Entity("Locker", { description: "A locker.", access: ownStaff, load: loadLocker })
class LockerType {
  @Field(() => ID, { description: "Its id." })
  id;

  @Access(rowRule("staff", (actor, row) => (fault === "field" ? actor.role !== null : ownStaff.allows(actor, row))))
  @Field(() => GraphQLString, { description: "What opens it." })
  code;
}

const Customer = foreignEntity("Customer");

@Resolver(() => Customer)
class LockersResolver {
  @Access(everyone)
  @FieldResolver(() => Int, { description: "How many they rent." })
  lockerCount(@Root() customer, @Ctx() ctx) {
    return countOf(ctx, sql`customer_id = ${customer.id} and ${ofTenant(ctx, "added field")}`);
  }

  @Access(anyone)
  @Query(() => Int, { description: "What a locker costs." })
  lockerPrice() {
    return 5;
  }

  @Access(clerks)
  @Query(() => GraphQLString, { description: "One locker's code." })
  async lockerCode(@Ctx() ctx, @Id("The locker.") lockerId) {
    return (await lockerOf(ctx, lockerId, "query")).code;
  }

  @Access(clerks)
  @Query(() => Int, { description: "How many are rented." })
  lockersRented(@Ctx() ctx, @Argument("customerId", optional(id).describe("By whom.")) customerId) {
    return countOf(
      ctx,
      customerId ? sql`customer_id = ${customerId} and ${ofTenant(ctx, "filter")}` : ofTenant(ctx, "count"),
    );
  }

  @Access(clerks)
  @Write()
  @Mutation(() => LockerType, { description: "Adds one, for the first customer." })
  async addLocker(@Ctx() tx) {
    const tenantId = actingTenant(tx.actor);
    const customer = await tx.row(sql`select id from identity.customers where tenant_id = ${tenantId} order by number`);
    const locker = await tx.insert(Lockers, { id: randomUUID(), tenantId, customerId: customer.id, code: "1234" });
    await tx.insert(Keys, { id: randomUUID(), lockerId: locker.id, lost: false });
    return locker;
  }

  @Access(clerks)
  @Write()
  @Mutation(() => GraphQLBoolean, {
    description: "Changes a code. It answers the same whether or not there is such a locker.",
  })
  async setLockerCode(
    @Ctx() tx,
    @Id("The locker.") lockerId,
    @Argument("code", line(9).regex(/^\d+$/).describe("Digits.")) code,
  ) {
    await tx.rows(
      sql`update lockers.lockers set code = ${code} where id = ${lockerId} and ${ofTenant(tx, "mutation")}`,
    );
    return (await countOf(tx, sql`id = ${lockerId} and tenant_id = ${tx.actor.tenantId}`)) > 0;
  }

  @Access(clerks)
  @Write()
  @Mutation(() => GraphQLBoolean, { description: "Marks every key as lost." })
  async loseLockerKeys(@Ctx() tx) {
    const lockers = sql`select id from lockers.lockers where ${ofTenant(tx, "child table")}`;
    await tx.rows(sql`update lockers.keys set lost = true where locker_id in (${lockers})`);
    return true;
  }

  @Access(clerks)
  @Write()
  @Mutation(() => GraphQLBoolean, { description: "Whether two lockers have one code." })
  async compareLockers(@Ctx() tx, @Id("One locker.") first, @Id("Another.", "otherId") second) {
    return (await lockerOf(tx, first, "never")).code === (await lockerOf(tx, second, "second id")).code;
  }
}

const lockers = defineModule({
  name: "lockers",
  entities: [Lockers, Keys],
  resolvers: [LockersResolver],
  migrations: [
    {
      name: "0001-lockers",
      sql: `create schema if not exists lockers;
        create table lockers.lockers (id uuid primary key, tenant_id uuid not null, customer_id uuid not null, code text not null);
        create table lockers.keys (id uuid primary key, locker_id uuid not null references lockers.lockers, lost boolean not null);`,
    },
  ],
});

const app = useSealedDemo(undefined, { modules: [lockers] });
const unnarrowed = { modules: [lockers], arguments: { "Mutation.setLockerCode": { code: "99" } } };
/** Trying every table takes seconds, so only some tests do. */
const rowsFor = (_field, _argument, samples) => samples.filter(({ table }) => table === "lockers.lockers");
const options = { ...unnarrowed, rowsFor };
const found = async (given = options) =>
  (await sweepIsolation(app, given)).findings.map(({ kind, place }) => `${kind} ${place}`);
const addLocker = (token) => app.data("mutation { addLocker { id } }", {}, { token });

test("with no row to try it fails, and names each place", async () => {
  expect((await found()).sort()).toEqual([
    "untried Customer.lockerCount",
    "untried Locker",
    "untried Mutation.compareLockers",
    "untried Mutation.setLockerCode",
    "untried Query.lockerCode",
    "untried lockers.keys",
    "untried lockers.lockers",
  ]);
});

test("two ids need rows of both tenants", async () => {
  await addLocker(app.demo.ownerToken);
  await expect(assertIsolated(app, options)).rejects.toThrow(
    /untried: Mutation.compareLockers: no row of the second demo tenant fits/,
  );
});

describe("with a locker in each tenant,", () => {
  beforeAll(() => addLocker(app.demo.otherTenant.ownerToken));
  afterEach(() => {
    fault = null;
  });

  test("a sound module passes, its rows are as they were, and the report says what was tried", async () => {
    const stored = () =>
      app.sql("select * from lockers.lockers join lockers.keys on lockers.id = locker_id order by 1");
    const before = await stored();
    const { tried, open } = await assertIsolated(app, unnarrowed);
    expect([tried.length, open, await stored()]).toEqual([9, ["Query.lockerPrice"], before]);
  });

  test("an operation that refuses its made-up arguments is not taken for sound", async () => {
    expect(await found({ modules: ["lockers"], rowsFor })).toEqual(["untried Mutation.setLockerCode"]);
  });

  test.each([
    ["query", "Query.lockerCode"],
    ["count", "Query.lockersRented"],
    ["filter", "Query.lockersRented"],
    ["field", "Locker.code"],
    ["added field", "Customer.lockerCount"],
    ["mutation", "Mutation.setLockerCode"],
    ["child table", "Mutation.loseLockerKeys"],
    ["second id", "Mutation.compareLockers"],
  ])("a fault in the %s is a leak in %s, which cannot be excused", async (name, place) => {
    fault = name;
    expect(await found({ ...(name === "filter" ? unnarrowed : options), mayBeUntried: [place] })).toEqual([
      `leak ${place}`,
    ]);
  });
});

test("a module that is not running, or none at all, cannot pass", async () => {
  await expect(assertIsolated(app, { modules: ["bikes"] })).rejects.toThrow("bikes is not running");
  await expect(assertIsolated(app, { modules: [] })).rejects.toThrow("no closed operation");
});
