import type { Context } from "#kernel";

export interface CommunityEvents {
  /** Whether there is such an event, of either kind, and the caller may see it. Look-ups are batched. */
  isVisible(ctx: Context, eventId: string): Promise<boolean>;
  /** None if there is no such event that the caller may see. */
  ticketTypeIdsOf(ctx: Context, eventId: string): Promise<string[]>;
  eventIdOf(ctx: Context, ticketTypeId: string): Promise<string | null>;
}

declare module "#kernel" {
  interface Ports {
    readonly communityEvents: CommunityEvents;
  }
}
