import {
  actingTenant,
  type Context,
  CursorStream,
  forbidden,
  gone,
  hasScope,
  invalidField,
  isAtLeast,
  type Listing,
  type OutboxEvent,
  OutboxEvents,
  type Page,
  type PageRequest,
  readCursor,
  readInstallationFact,
  readPage,
  sql,
  writeCursor,
} from "#kernel";

const BATCH = 100;

export function cursorOf({ position }: Pick<OutboxEvent, "position">): string {
  return writeCursor([position]);
}

/** The topics asked for, or all that the caller may see. */
function topicsFor({ actor, services }: Context, wanted: readonly string[] | null | undefined): string[] {
  const { audiences } = services.modules;
  const allowed = [...audiences]
    .filter(([, { role, scope }]) => isAtLeast(actor.role, role) && hasScope(actor, scope))
    .map(([name]) => name);
  const unknown = wanted?.find((name) => !audiences.has(name));
  if (unknown !== undefined) throw invalidField("types", `has no type ${unknown}`);
  const closed = wanted?.find((name) => !allowed.includes(name));
  if (closed !== undefined) throw forbidden(`This token may not follow ${closed}`);
  return wanted ? [...wanted] : allowed;
}

function listing(ctx: Context, topics: readonly string[]): Listing<OutboxEvent> {
  return {
    source: OutboxEvents,
    where: sql`tenant_id = ${actingTenant(ctx.actor)} and topic = any(${topics}::text[])`,
    sort: { position: "bigint" },
  };
}

export function listActivity(ctx: Context, page: PageRequest, types?: readonly string[]): Promise<Page<OutboxEvent>> {
  return readPage(ctx, { ...listing(ctx, topicsFor(ctx, types)), descending: true }, page);
}

async function requireRetained(ctx: Context, cursor: string): Promise<string> {
  const [position] = readCursor(cursor, ["bigint"]);
  if (Number(position) < Number(await readInstallationFact(ctx, "outbox-pruned-to"))) {
    throw gone(
      "CURSOR_EXPIRED",
      "Events after this cursor are no longer kept; read the current state and subscribe without one",
    );
  }
  return cursor;
}

export async function followActivity(
  ctx: Context,
  after: string | null | undefined,
  types: readonly string[] | null | undefined,
): Promise<CursorStream<OutboxEvent>> {
  const topics = topicsFor(ctx, types);
  const { feed } = ctx.services;
  let cursor = after ? await requireRetained(ctx, after) : cursorOf(feed);
  return new CursorStream(
    feed,
    topics.map((name) => ({ name })),
    actingTenant(ctx.actor),
    async () => {
      const { nodes } = await readPage(ctx, listing(ctx, topics), { first: BATCH, after: cursor });
      cursor = nodes.length > 0 ? cursorOf(nodes.at(-1) as OutboxEvent) : cursor;
      return [...nodes];
    },
  );
}
