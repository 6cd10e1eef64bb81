import { Ctx, Mutation, Resolver } from "type-graphql";
import type { Transaction } from "#kernel";
import { Access, Id, Input, Write } from "#kernel/graphql";
import type { Event } from "../events/event.entity";
import { EventType } from "../events/events.graphql";
import { writeCommunity } from "../participants";
import { RaiseCapacityInput, raiseCapacity } from "./raise-capacity";

@Resolver()
export class RaiseCapacityResolver {
  @Access(writeCommunity)
  @Write()
  @Mutation(() => EventType, {
    description:
      "Adds places to the caller's own event, also after people have signed up. Those on its waitlist are offered them first. Fails with EVENT_NOT_EDITABLE once it has started or is cancelled.",
  })
  raiseCommunityEventCapacity(
    @Ctx() tx: Transaction,
    @Id("The event's id.") id: string,
    @Input(RaiseCapacityInput) input: RaiseCapacityInput,
  ): Promise<Event | null> {
    return raiseCapacity(tx, id, input);
  }
}
