import type { Context, EventStream, Topic } from "#kernel";
import { chosenProperty } from "./find-properties";

/** The source of a subscription to one of the caller's own properties. */
export async function watchProperty<Change extends { propertyId: string }>(
  ctx: Context,
  topic: Topic<Change>,
  key: string | null | undefined,
): Promise<EventStream<Change>> {
  const { id } = await chosenProperty(ctx, key ?? undefined);
  return ctx.services.feed.watch(topic, (change) => (change.propertyId === id ? [change] : []));
}
