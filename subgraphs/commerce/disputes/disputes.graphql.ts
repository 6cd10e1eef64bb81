import { Ctx, Field, ID, Mutation, Resolver } from "type-graphql";
import type { DisputeStatus, Money, Transaction } from "#kernel";
import { Access, DateTimeScalar, Id, MoneyField, Value, Write } from "#kernel/graphql";
import { manageOrders } from "../orders/find-orders";
import { type Dispute, DisputeStatusEnum } from "./dispute.entity";
import { concedeDispute } from "./settle-dispute";

@Value("Dispute", "A payment that the buyer's bank has challenged or taken back.")
export class DisputeType {
  @Field(() => ID, { description: "The dispute's id." })
  id!: string;

  @Field(() => DisputeStatusEnum.type, { description: "How it stands." })
  status!: DisputeStatus;

  @MoneyField("How much is disputed.")
  amount!: Money;

  @Field(() => String, { description: "The provider's id for it." })
  reference!: string;

  @Field(() => String, { nullable: true, description: "The provider's reason, such as `fraudulent`." })
  reason!: string | null;

  @Field(() => DateTimeScalar, { nullable: true, description: "The deadline for giving the provider evidence." })
  respondBy!: Date | null;

  @Field(() => DateTimeScalar, { description: "When Foyer learned of it." })
  createdAt!: Date;
}

@Resolver()
export class DisputesResolver {
  @Access(manageOrders)
  @Write()
  @Mutation(() => DisputeType, {
    description:
      "Records that an open dispute is lost, so that it counts as a refund. It tells the provider nothing. Stripe reports the outcome itself, and Midtrans only a win.",
  })
  concedeDispute(@Ctx() tx: Transaction, @Id("The dispute's id.") id: string): Promise<Dispute> {
    return concedeDispute(tx, id);
  }
}
