import { Ctx, Query, Resolver } from "type-graphql";
import { actsFor, type Context } from "#kernel";
import { Access, Id } from "#kernel/graphql";
import { readOrders } from "../orders/find-orders";
import { OrderLineType } from "../orders/order-type";
import { lineOfBooking } from "./find-lines";
import type { Line } from "./line.entity";

@Resolver()
export class LinesResolver {
  @Access(readOrders)
  @Query(() => OrderLineType, {
    nullable: true,
    description: "The deal of any booking, also of one that was made at a desk, ingested or is paid on attendance.",
  })
  async bookingLine(
    @Ctx() ctx: Context,
    @Id("The id of a ticket, a reservation, a tour booking or an appointment.", "bookingId") bookingId: string,
  ): Promise<Line | null> {
    const line = await lineOfBooking(ctx, bookingId);
    return line && actsFor(ctx.actor, line.tenantId) ? line : null;
  }
}
