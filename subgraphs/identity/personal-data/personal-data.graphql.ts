import { Ctx, Field, ID, Int, Mutation, Query, Resolver } from "type-graphql";
import {
  type Context,
  type DocumentLink,
  defineEnum,
  type ErasureObstacle,
  type ObstacleKind,
  signedIn,
  staff,
  type Transaction,
} from "#kernel";
import { Access, Argument, DocumentLinkType, Id, Value, Work, Write } from "#kernel/graphql";
import { type ErasureReport, erasePerson, findObstacles } from "./erase-person";
import { linkToExport } from "./export-person";
import { namedByStaff, PersonInput, theCaller } from "./find-subject";

// A person's data spans every domain, so no narrower scope opens it.
const admins = staff("admin", "*");
const person = PersonInput.describe("Whose data.");
const TENANT = "The tenant that holds the data.";
const SEARCH_WORK = 20_000;
const REFUSAL = "It cannot be undone. While a booking is live or money is owed, it fails with ERASURE_REFUSED.";

const ObstacleKindEnum = defineEnum<ObstacleKind>("ErasureObstacleKind", "What keeps a person from being erased.", {
  live_booking: "A booking is still to come, or under way.",
  unpaid_order: "An order can still be paid.",
  payment_under_way: "A payment has no outcome yet, or a card is held.",
  balance_due: "They owe money: on an order, a booking, a folio or a debt.",
  refund_due: "They are owed money, or a refund is on its way.",
  open_dispute: "A payment of theirs is disputed.",
});

@Value("ErasureObstacle", "Something to settle before a person can be erased.")
class ErasureObstacleType {
  @Field(() => ObstacleKindEnum.type, { description: "What sort of thing it is." })
  kind!: ObstacleKind;

  @Field(() => ID, { description: "The id of the booking, order or other record." })
  id!: string;

  @Field(() => String, { description: "The cause, in words." })
  description!: string;
}

@Value("ErasedRecords", "How many records of one kind an erasure changed or removed.")
class ErasedRecordsType {
  @Field(() => String, { description: "The kind, as the export names it." })
  name!: string;

  @Field(() => Int, { description: "How many." })
  count!: number;
}

@Value("PersonalDataErasure", "What an erasure did.")
class ErasureReportType {
  @Field(() => [ErasedRecordsType], { description: "By kind. Empty if the tenant held nothing more to erase." })
  records!: ErasedRecordsType[];
}

@Resolver()
export class PersonalDataResolver {
  @Access(admins)
  @Work(SEARCH_WORK)
  @Query(() => [ErasureObstacleType], { description: "The first 100 causes for which erasing a person would fail." })
  async erasureObstacles(
    @Ctx() ctx: Context,
    @Argument("person", person) input: PersonInput,
  ): Promise<ErasureObstacle[]> {
    return (await findObstacles(ctx, await namedByStaff(ctx, input))).slice(0, 100);
  }

  @Access(admins)
  @Write()
  @Mutation(() => DocumentLinkType, {
    description: "A link to all that the tenant holds about a person, as JSON. The audit log records who asked.",
  })
  async exportPersonalData(
    @Ctx() tx: Transaction,
    @Argument("person", person) input: PersonInput,
  ): Promise<DocumentLink> {
    return linkToExport(tx, await namedByStaff(tx, input));
  }

  @Access(admins)
  @Write()
  @Work(SEARCH_WORK)
  @Mutation(() => ErasureReportType, {
    description: `Erases all that the tenant holds about a person, but for invoices and journal entries. ${REFUSAL}`,
  })
  async erasePersonalData(
    @Ctx() tx: Transaction,
    @Argument("person", person) input: PersonInput,
  ): Promise<ErasureReport> {
    return erasePerson(tx, await namedByStaff(tx, input), "staff");
  }

  @Access(signedIn("*"))
  @Write({ tenantOf: async () => null })
  @Mutation(() => DocumentLinkType, {
    description: "A link to all that a tenant holds under the caller's proved address, as JSON.",
  })
  async exportMyPersonalData(@Ctx() tx: Transaction, @Id(TENANT, "tenantId") tenantId: string): Promise<DocumentLink> {
    return linkToExport(tx, await theCaller(tx, tenantId));
  }

  @Access(signedIn("*"))
  @Write({ tenantOf: async () => null })
  @Work(SEARCH_WORK)
  @Mutation(() => ErasureReportType, {
    description: `Erases all that a tenant holds under the caller's proved address, but for invoices and journal entries. Their account stays. ${REFUSAL}`,
  })
  async eraseMyPersonalData(@Ctx() tx: Transaction, @Id(TENANT, "tenantId") tenantId: string): Promise<ErasureReport> {
    return erasePerson(tx, await theCaller(tx, tenantId), "person");
  }
}
