import {
  andEquals,
  type Context,
  ifVisible,
  PARENT_ID,
  type Page,
  type PageRequest,
  readChildPage,
  sql,
  type TenantRow,
} from "#kernel";
import { andVisible, catalogueVisibility } from "../access";
import { loadSession, type Session, type SessionStatus, SessionViews } from "./session.entity";

export async function visibleSession(ctx: Context, id: string | null): Promise<Session | null> {
  return ifVisible(ctx.actor, catalogueVisibility, await loadSession(ctx, id ?? ""));
}

export function listSessions(
  ctx: Context,
  by: "eventId" | "dayId",
  parent: TenantRow & { id: string },
  page: PageRequest,
  status?: SessionStatus,
): Promise<Page<Session>> {
  const where = sql`${SessionViews.column(by)} = ${PARENT_ID} ${andVisible(ctx, parent, SessionViews)} ${andEquals(sql`sessions.status`, status)}`;
  return readChildPage(
    ctx,
    parent.id,
    { source: SessionViews, where, sort: { startsAt: "timestamptz", id: "uuid" } },
    page,
  );
}
