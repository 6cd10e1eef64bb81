import { Args, Ctx, FieldResolver, Resolver, Root } from "type-graphql";
import {
  type Context,
  defineInput,
  type GraphEnum,
  instant,
  listOf,
  optional,
  type Page,
  type ResolverClass,
} from "#kernel";
import { Access, Argument, connectionOf, PageArgs } from "#kernel/graphql";
import type { CustomerFacts } from "../../identity/port";
import { type CustomerClass, withCustomer } from "../customer-reference";
import type { ItinerarySource } from "../port";
import { type ItineraryFilter, type ItineraryItem, readItinerary } from "./find-itinerary";
import { ItemStatus, itemInterfaceOf, itemTypeOf, typeNameOf } from "./item-types";

export function itineraryResolver(
  CustomerReference: CustomerClass,
  sources: readonly ItinerarySource[],
  kinds: GraphEnum<string>,
): ResolverClass {
  const Item = itemInterfaceOf(kinds);
  const ItemConnection = connectionOf("ItineraryItem", Item);
  const Filter = defineInput("ItineraryFilter", "Which bookings to list.", {
    endsAfter: optional(instant).describe(
      "Only those that end after this instant. Give the present for what is still to come.",
    ),
    startsBefore: optional(instant).describe("Only those that start before this instant."),
    kinds: optional(listOf(kinds.input, Math.max(10, sources.length))).describe("Only these kinds."),
    statuses: optional(listOf(ItemStatus.input, 10)).describe("Only those with one of these statuses."),
  });

  @Resolver(() => CustomerReference)
  class ItineraryResolver {
    static readonly implementations = sources.map((source) => itemTypeOf(Item, source));

    @Access(withCustomer)
    @FieldResolver(() => ItemConnection, {
      description:
        "All that they have booked, earliest first, cancellations included. Staff see the kinds that their role and scopes let them read.",
    })
    async itinerary(
      @Root() customer: CustomerFacts,
      @Ctx() ctx: Context,
      @Args(() => PageArgs) page: PageArgs,
      @Argument("filter", optional(Filter).describe("Which bookings to list.")) filter?: ItineraryFilter,
    ): Promise<Page<ItineraryItem>> {
      const found = await readItinerary(ctx, sources, customer, filter ?? {}, page);
      return { ...found, nodes: found.nodes.map((item) => ({ ...item, __typename: typeNameOf(item.kind) })) };
    }
  }
  return ItineraryResolver;
}
