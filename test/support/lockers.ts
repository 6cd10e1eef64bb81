// A small module of an app's own, with one of everything, written against the public API alone.

import { randomUUID } from "node:crypto";
import { GraphQLString } from "graphql";
import {
  Access,
  Argument,
  actingTenant,
  Computed,
  Ctx,
  column,
  conflict,
  defineEmail,
  defineModule,
  defineSettings,
  defineTable,
  defineTopic,
  Entity,
  emailVariable,
  everyone,
  Field,
  FieldResolver,
  foreignEntity,
  ID,
  ifVisible,
  line,
  loaderById,
  Mutation,
  Resolver,
  Root,
  setting,
  sql,
  staff,
  tenantStaff,
  transact,
  Write,
} from "../../index";

const Lockers = defineTable("lockers.lockers", {
  id: column.uuid(),
  tenantId: column.uuid(),
  orderId: column.uuid(),
  label: column.text(),
  sealedCode: column.text(),
});
const settings = defineSettings({
  FOYER_LOCKER_PREFIX: line(3).default("L"),
  FOYER_LOCKER_DAYS: setting.whole(1, 30).default(7),
});
const attendants = tenantStaff("staff", "lockers.manage");
const assigned = defineTopic("locker.assigned", { role: "staff", scope: "lockers.manage" });
const words = { subject: "Locker {{ label }}", body: "It is ready." };
const readyEmail = defineEmail({
  name: "locker_ready",
  description: "A locker is ready.",
  variables: { label: emailVariable.text("Which one.", "L1") },
  wording: { en: words, id: words, pt: words },
});
const announce = {
  name: "announce-locker",
  retryDelays: [],
  run: (ctx, { tenantId, label }) =>
    transact(ctx, (tx) => tx.ports.mail.send(tx, readyEmail, { tenantId, to: "desk@example.com", values: { label } })),
};

const OrderReference = foreignEntity("Order");

@Entity("Locker", { description: "A locker.", access: attendants, load: loaderById(Lockers) })
class LockerType {
  @Field(() => ID)
  id;

  // Not `String`, which in jest's sandbox is not the one that TypeGraphQL knows.
  @Field(() => GraphQLString)
  label;

  @Computed(
    () => OrderReference,
    { nullable: true },
    ({ orderId }) => ({ id: orderId }),
  )
  order;
}

@Resolver(() => OrderReference)
class LockersResolver {
  @Access(staff("staff", "lockers.manage"))
  @Write()
  @Mutation(() => LockerType, { description: "Gives an order a locker." })
  async assignLocker(@Ctx() tx, @Argument("orderId", line(36)) orderId, @Argument("number", line(3)) number) {
    const [tenantId, label] = [actingTenant(tx.actor), settings.of(tx).FOYER_LOCKER_PREFIX + number];
    tx.publish(assigned, tenantId, { label });
    tx.enqueue(announce, { tenantId, label });
    return tx.insert(Lockers, { id: randomUUID(), tenantId, orderId, label, sealedCode: tx.vault.seal("1234") });
  }

  @Access(everyone)
  @FieldResolver(() => LockerType, { nullable: true })
  async locker(@Root() { id }, @Ctx() ctx) {
    const locker = await ctx.row(sql`select ${Lockers.columns} from ${Lockers.from} where order_id = ${id}`);
    return ifVisible(ctx.actor, attendants, locker);
  }
}

export const lockers = defineModule({
  name: "lockers",
  requires: ["commerce"],
  entities: [Lockers],
  migrations: [
    {
      name: "0001-lockers",
      sql: `create schema lockers;
        create table lockers.lockers (
          id uuid primary key, tenant_id uuid not null, order_id uuid not null, label text not null,
          sealed_code text not null, constraint locker_label_key unique (tenant_id, label))`,
    },
  ],
  resolvers: [LockersResolver],
  scopes: { "lockers.manage": { role: "staff", description: "Assign lockers." } },
  settings: [settings],
  events: [assigned],
  emails: [readyEmail],
  jobs: [announce],
  constraints: { locker_label_key: () => conflict("LOCKER_TAKEN", "This locker is taken") },
  auditedTables: { "lockers.lockers": { type: "Locker", readers: attendants, label: ["label"] } },
  integrity: {
    invariants: [
      {
        rule: "an order has one locker",
        violations: () => sql`select order_id::text from lockers.lockers group by 1 having count(*) > 1`,
      },
    ],
  },
  demo: () => [
    {
      name: "lockers",
      seed: (main) =>
        main.run(`mutation ($id: String!) { assignLocker(orderId: $id, number: "0") { id } }`, { id: randomUUID() }),
    },
  ],
});
